// The few members of Kaitai's C# runtime that our definitions need. The real one is on NuGet only.
using System;
using System.IO;
using System.Linq;

namespace Kaitai
{
    public abstract class KaitaiStruct
    {
        protected KaitaiStream m_io;
        public KaitaiStream M_Io { get { return m_io; } }
        public KaitaiStruct(KaitaiStream io) { m_io = io; }
    }

    public class KaitaiStream : BinaryReader
    {
        public KaitaiStream(string file) : this(File.ReadAllBytes(file)) { }
        public KaitaiStream(byte[] bytes) : base(new MemoryStream(bytes)) { }

        public bool IsEof { get { return Pos >= BaseStream.Length; } }
        public long Pos { get { return BaseStream.Position; } }
        public void Seek(long position) { BaseStream.Position = position; }

        // BinaryReader is little-endian on every machine.
        public byte ReadU1() { return ReadByte(); }
        public ushort ReadU2le() { return ReadUInt16(); }
        public uint ReadU4le() { return ReadUInt32(); }
        public short ReadS2le() { return ReadInt16(); }
        public int ReadS4le() { return ReadInt32(); }
        public double ReadF8le() { return ReadDouble(); }

        public byte[] ReadBytesFull() { return ReadBytes((int)(BaseStream.Length - BaseStream.Position)); }

        public override byte[] ReadBytes(int count)
        {
            var bytes = base.ReadBytes(count);
            if (bytes.Length < count) throw new EndOfStreamException();
            return bytes;
        }

        public static int Mod(int a, int b) { return (a % b + b) % b; }
        public static int ByteArrayCompare(byte[] a, byte[] b) { return a.SequenceEqual(b) ? 0 : 1; }
    }

    public class ValidationError : Exception
    {
        public ValidationError(object[] about) : base("invalid value at " + about.Last()) { }
    }

    public class ValidationNotEqualError : ValidationError { public ValidationNotEqualError(params object[] about) : base(about) { } }
    public class ValidationNotAnyOfError : ValidationError { public ValidationNotAnyOfError(params object[] about) : base(about) { } }
    public class ValidationNotInEnumError : ValidationError { public ValidationNotInEnumError(params object[] about) : base(about) { } }
    public class ValidationLessThanError : ValidationError { public ValidationLessThanError(params object[] about) : base(about) { } }
    public class ValidationGreaterThanError : ValidationError { public ValidationGreaterThanError(params object[] about) : base(about) { } }
    public class ValidationExprError : ValidationError { public ValidationExprError(params object[] about) : base(about) { } }
}
