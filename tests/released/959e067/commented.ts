! Serial number 7
! The reference impedance is only assumed. The true one is not known.
! Not measured: S12
! Port[1] = input
! Port[2] = output
[Version] 2.0
# Hz S RI R 25
[Number of Ports] 2
[Two-Port Data Order] 21_12
[Number of Frequencies] 2
[Number of Noise Frequencies] 2
[Reference] 75 75
[Begin Information]
Fixture B
[End Information]
[Network Data]
1000000000.0 0.125 0.0 0.5 0.0 0.0 0.0 0.0 -0.375
3000000000.0 0.0 -0.0625 0.0 -0.25 0.0 0.0 -0.1875 0.0
[Noise Data]
500000000.0 0.75 0.5 30.0 12.5
2000000000.0 1.0 0.25 -110.0 20.0
[End]
