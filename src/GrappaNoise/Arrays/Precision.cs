using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GrappaNoise.Arrays;

/// <summary>A complex number in the precision T, laid out as NumPy and C lay it out.</summary>
internal readonly record struct ComplexOf<T>(T Re, T Im)
    where T : unmanaged;

/// <summary>Conversions for code that is generic in its precision T, which is float or double.</summary>
internal static class Precision<T>
    where T : unmanaged
{
    public static ElementType ComplexType => ElementTypes.Floating(typeof(T) == typeof(float), complex: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Of(double value) => typeof(T) == typeof(float) ? (T)(object)(float)value : (T)(object)value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexOf<T> Of(Complex value) => new(Of(value.Real), Of(value.Imaginary));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ToDouble(T value) => typeof(T) == typeof(float) ? (float)(object)value : (double)(object)value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex ToComplex(ComplexOf<T> value) => new(ToDouble(value.Re), ToDouble(value.Im));

    public static void Convert(ReadOnlySpan<Complex> values, Span<ComplexOf<T>> converted)
    {
        ReadOnlySpan<double> parts = MemoryMarshal.Cast<Complex, double>(values);
        if (typeof(T) == typeof(float))
            TensorPrimitives.ConvertTruncating(parts, MemoryMarshal.Cast<ComplexOf<T>, float>(converted));
        else
            parts.CopyTo(MemoryMarshal.Cast<ComplexOf<T>, double>(converted));
    }

    public static void Widen(ReadOnlySpan<ComplexOf<T>> values, Span<Complex> widened)
    {
        if (typeof(T) == typeof(float))
            TensorPrimitives.ConvertChecked(MemoryMarshal.Cast<ComplexOf<T>, float>(values), widened.Reals());
        else
            MemoryMarshal.Cast<ComplexOf<T>, Complex>(values).CopyTo(widened);
    }

    public static bool AllFinite(ReadOnlySpan<ComplexOf<T>> values) =>
        typeof(T) == typeof(float)
            ? values.IsEmpty || TensorPrimitives.IsFiniteAll(MemoryMarshal.Cast<ComplexOf<T>, float>(values))
            : Spans.AllFinite(MemoryMarshal.Cast<ComplexOf<T>, double>(values));
}
