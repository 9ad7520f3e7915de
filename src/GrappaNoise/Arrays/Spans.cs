using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace GrappaNoise.Arrays;

/// <summary>Element-wise arithmetic on short runs of numbers.</summary>
internal static class Spans
{
    public static double NormSquared(this Complex value) =>
        (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    /// <summary><see cref="Complex.Magnitude"/> always guards against overflow, which takes several times as long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double QuickMagnitude(this Complex value)
    {
        if (value.Imaginary == 0)
            return Math.Abs(value.Real);
        double squared = value.NormSquared();
        return double.IsNormal(squared) ? Math.Sqrt(squared) : value.Magnitude;
    }

    public static Span<double> Reals(this Span<Complex> values) => MemoryMarshal.Cast<Complex, double>(values);

    public static double Energy(ReadOnlySpan<Complex> values)
    {
        double sum = 0;
        foreach (Complex value in values)
            sum += value.NormSquared();
        return sum;
    }

    public static double SquaredDistance(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += (x[i] - y[i]).NormSquared();
        return sum;
    }

    /// <summary>The sum of conj(x) y.</summary>
    public static Complex Inner(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        Complex sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += Complex.Conjugate(x[i]) * y[i];
        return sum;
    }

    /// <summary>The sum of x y.</summary>
    public static Complex Dot(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        Complex sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    public static bool AnyNonzero(ReadOnlySpan<Complex> values)
    {
        foreach (Vector128<double> value in MemoryMarshal.Cast<Complex, Vector128<double>>(values))
        {
            if (value != default)
                return true;
        }
        return false;
    }

    public static double LargestMagnitude(ReadOnlySpan<double> values) =>
        values.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(values));

    public static bool AllFinite(ReadOnlySpan<double> values) => values.IsEmpty || TensorPrimitives.IsFiniteAll(values);

    public static void AddSquares(Span<double> sum, ReadOnlySpan<double> values) =>
        TensorPrimitives.MultiplyAdd(values, values, sum, sum);

    public static void AddScaled(Span<double> sum, double scale, ReadOnlySpan<double> values) =>
        TensorPrimitives.MultiplyAdd(values[..sum.Length], scale, sum, sum);

    public static void Add(Matrix<Complex> sum, Matrix<Complex> term)
    {
        for (int row = 0; row < sum.Rows; row++)
            AddScaled(sum.Row(row).Reals(), 1, term.Row(row).Reals());
    }

    public static unsafe void AddAdjoint(Matrix<Complex> sum, Matrix<Complex> term)
    {
        Vector128<double> conjugating = Vector128.Create(1.0, -1);
        for (int row = 0; row < sum.Rows; row++)
        {
            Complex* source = term.Block(0, row, sum.Columns, 1).Data;
            foreach (ref Vector128<double> target in MemoryMarshal.Cast<Complex, Vector128<double>>(sum.Row(row)))
            {
                target += conjugating * Vector128.Load((double*)source);
                source += term.RowStride;
            }
        }
    }

    public static void Scale(Span<Complex> values, Complex factor)
    {
        Vector128<double> timesI = Vector128.Create(-factor.Imaginary, factor.Imaginary);
        foreach (ref Vector128<double> value in MemoryMarshal.Cast<Complex, Vector128<double>>(values))
            value = (value * factor.Real) + (Vector128.Shuffle(value, Vector128.Create(1L, 0)) * timesI);
    }

    public static void Scale(Span<double> values, double scale) => TensorPrimitives.Multiply(values, scale, values);
}
