// Prints one line of JSON for each file, or null if it is refused: Dump.exe CLASS FILE...
using System;
using System.Collections;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;
using Kaitai;

static class Dump
{
    static readonly Hashtable Shown = new Hashtable();

    static void Main(string[] arguments)
    {
        var reader = Type.GetType("Kaitai." + arguments[0]).GetMethod("FromFile");
        foreach (var file in arguments.Skip(1))
        {
            var line = new StringWriter();
            try { Write(reader.Invoke(null, new object[] { file }), line); }
            catch (Exception error)
            {
                Console.Error.WriteLine(file + ": " + error.GetBaseException().Message);
                line = new StringWriter();
                line.Write("null");
            }
            Console.WriteLine(line);
        }
    }

    static void Write(object value, TextWriter line)
    {
        if (value == null) line.Write("null");
        else if (value is bool) line.Write((bool)value ? "true" : "false");
        else if (value is double) line.Write(((double)value).ToString("E16", CultureInfo.InvariantCulture));
        else if (value is byte[]) line.Write('"' + BitConverter.ToString((byte[])value).Replace("-", "").ToLower() + '"');
        else if (value is string) line.Write('"' + string.Concat(((string)value).Select(c => "\\u" + ((int)c).ToString("x4"))) + '"');
        else if (value is IList) WriteList((IList)value, line);
        else if (value is KaitaiStruct) WriteStructure(value, line);
        else line.Write(Convert.ToInt64(value));
    }

    static void WriteList(IList elements, TextWriter line)
    {
        line.Write('[');
        for (var i = 0; i < elements.Count; i++)
        {
            if (i > 0) line.Write(',');
            Write(elements[i], line);
        }
        line.Write(']');
    }

    static void WriteStructure(object value, TextWriter line)
    {
        var separator = "";
        line.Write('{');
        foreach (var member in value.GetType().GetProperties())
        {
            if (!Shown.Contains(member.Name))
                Shown[member.Name] = Regex.IsMatch(member.Name, "^M_|^Given|Stored")
                    ? null : Regex.Replace(member.Name, "(?<=.)[A-Z]", "_$0").ToLower();
            if (Shown[member.Name] == null) continue;
            line.Write(separator + '"' + Shown[member.Name] + "\":");
            Write(member.GetValue(value, null), line);
            separator = ",";
        }
        line.Write('}');
    }
}
