# The public interface, one name a line. Type checkers and `__init__.py` both read this list.

from vnaformats.diagnostics import ConformanceWarning as ConformanceWarning
from vnaformats.diagnostics import Diagnostic as Diagnostic
from vnaformats.diagnostics import FormatError as FormatError
from vnaformats.diagnostics import Report as Report
from vnaformats.model.collection import Collection as Collection
from vnaformats.model.distributions import ArcSine as ArcSine
from vnaformats.model.distributions import ChiSquared as ChiSquared
from vnaformats.model.distributions import CurvilinearTrapezoid as CurvilinearTrapezoid
from vnaformats.model.distributions import Distribution as Distribution
from vnaformats.model.distributions import Exponential as Exponential
from vnaformats.model.distributions import Gamma as Gamma
from vnaformats.model.distributions import Normal as Normal
from vnaformats.model.distributions import RandomChoicesFromSamples as RandomChoicesFromSamples
from vnaformats.model.distributions import StandardNormal as StandardNormal
from vnaformats.model.distributions import StandardUniform as StandardUniform
from vnaformats.model.distributions import StudentT as StudentT
from vnaformats.model.distributions import StudentTFromSamples as StudentTFromSamples
from vnaformats.model.distributions import Trapezoidal as Trapezoidal
from vnaformats.model.distributions import Triangular as Triangular
from vnaformats.model.distributions import Uniform as Uniform
from vnaformats.model.errors import ConversionError as ConversionError
from vnaformats.model.errors import LossWarning as LossWarning
from vnaformats.model.inputs import Input as Input
from vnaformats.model.network import NetworkData as NetworkData
from vnaformats.model.network import Noise as Noise
from vnaformats.model.network import VnaData as VnaData
from vnaformats.model.ports import FrequencyConversion as FrequencyConversion
from vnaformats.model.ports import FrequencyMap as FrequencyMap
from vnaformats.model.ports import Parameter as Parameter
from vnaformats.model.ports import Port as Port
from vnaformats.model.uncertain import UncertainArray as UncertainArray
from vnaformats.model.uncertain import covariance as covariance
from vnaformats.parsing.limits import Limits as Limits
from vnaformats.reading import check as check
from vnaformats.reading import detect as detect
from vnaformats.reading import read as read
from vnaformats.writing import write as write

__version__: str
