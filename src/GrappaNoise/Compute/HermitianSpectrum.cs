namespace GrappaNoise.Compute;

/// <summary>
/// All eigenvalues of a Hermitian matrix, and the eigenvectors of the largest. Math.NET's solver has no SIMD. It takes
/// twice as long for 32 coils, and for a calibration matrix longer than all the rest of a reconstruction.
/// </summary>
internal sealed class HermitianSpectrum
{
    private const double Rounding = 2.3e-16;
    private const int MostSweeps = 60;

    private readonly int size;
    private readonly Scratch memory;

    // Row k holds, right of the diagonal, the conjugate of the unit vector of reflection k.
    private readonly Matrix<Complex> reflections;

    // The reflections leave a tridiagonal matrix, which these phases make real.
    private readonly Complex[] phases;
    private readonly double[] diagonal,
        beside;

    // A row for each eigenvector of that real matrix.
    private readonly Matrix<double> realVectors;
    private readonly int[] descending;

    /// <summary>Reads the upper triangle, and overwrites the matrix.</summary>
    public HermitianSpectrum(Matrix<Complex> hermitian, Scratch memory)
    {
        (size, reflections, this.memory) = (hermitian.Rows, hermitian, memory);
        (phases, diagonal, beside) = (new Complex[size], new double[size], new double[size]);
        realVectors = memory.Matrix<double>(size, Simd.Padded(size));
        for (int row = 0; row < size; row++)
            realVectors[row, row] = 1;
        Mirror(hermitian);
        Tridiagonalise();
        Diagonalise();
        descending = [.. Enumerable.Range(0, size).OrderByDescending(index => diagonal[index])];
    }

    /// <summary>From the largest down.</summary>
    public double[] Values => Array.ConvertAll(descending, index => diagonal[index]);

    /// <summary>Completes a Hermitian matrix from its upper triangle.</summary>
    public static void Mirror(Matrix<Complex> hermitian)
    {
        for (int row = 0; row < hermitian.Rows; row++)
        for (int column = 0; column < row; column++)
            hermitian[row, column] = Complex.Conjugate(hermitian[column, row]);
    }

    /// <summary>A column for each of the first eigenvectors.</summary>
    public Matrix<Complex> Vectors(int count)
    {
        Matrix<Complex> vectors = memory.Matrix<Complex>(size, count),
            shares = memory.Matrix<Complex>(1, count);
        for (int row = 0; row < size; row++)
        for (int column = 0; column < count; column++)
            vectors[row, column] = phases[row] * realVectors[descending[column], row];
        for (int step = size - 2; step >= 0 && count > 0; step--)
        {
            Matrix<Complex> mirror = reflections.Block(step, step + 1, 1, size - step - 1),
                moved = vectors.RowRange(step + 1, mirror.Columns);
            Gemm.Set(shares, mirror, moved);
            Gemm.Add(moved, mirror.Adjoint, shares, -2);
        }
        return vectors;
    }

    // Householder's method. With the row u and q = u A - (u A uᴴ) u, a reflection takes 2 (uᴴ q + qᴴ u) from A.
    private void Tridiagonalise()
    {
        Matrix<Complex> room = memory.Matrix<Complex>(3, size);
        phases[0] = 1;
        for (int step = 0; step < size; step++)
        {
            Execution.Poll();
            diagonal[step] = reflections[step, step].Real;
            int length = size - step - 1;
            if (length == 0)
                return;
            Span<Complex> mirror = reflections.Row(step)[(step + 1)..];
            Complex direction = mirror[0] == 0 ? 1 : mirror[0] / mirror[0].Magnitude;
            beside[step] = Math.Sqrt(Spans.Energy(mirror));
            phases[step + 1] = -phases[step] * Complex.Conjugate(direction);
            if (beside[step] == 0)
                continue;
            mirror[0] += direction * beside[step];
            Spans.Scale(mirror.Reals(), 1 / Math.Sqrt(Spans.Energy(mirror)));

            Matrix<Complex> rest = reflections.Block(step + 1, step + 1, length, length),
                uqu = room.ColumnRange(0, length);
            mirror.CopyTo(uqu.Row(0));
            mirror.CopyTo(uqu.Row(2));
            Gemm.Set(uqu.RowRange(1, 1), uqu.RowRange(0, 1), rest);
            Spans.AddScaled(uqu.Row(1).Reals(), -Spans.Inner(mirror, uqu.Row(1)).Real, mirror.Reals());
            for (int row = 0; row < length; row += 2)
            {
                int height = Math.Min(2, length - row);
                Gemm.Add(rest.RowRange(row, height), uqu.Block(0, row, 2, height).Adjoint, uqu.RowRange(1, 2), -2);
            }
        }
    }

    // The QR method with Wilkinson's shift, from the last row up.
    private void Diagonalise()
    {
        double negligible = Rounding * (Spans.LargestMagnitude(diagonal) + Spans.LargestMagnitude(beside));
        for (int last = size - 1; last > 0; last--)
        {
            Execution.Poll();
            for (int sweep = 0; sweep < MostSweeps && Math.Abs(beside[last - 1]) > negligible; sweep++)
            {
                int first = last - 1;
                while (first > 0 && Math.Abs(beside[first - 1]) > negligible)
                    first--;
                Sweep(first, last);
            }
        }
    }

    // Rotates by the shifted first column, and chases the bulge that this makes down the band.
    private void Sweep(int first, int last)
    {
        double halfGap = (diagonal[last - 1] - diagonal[last]) / 2,
            corner = beside[last - 1];
        double shift =
            diagonal[last] - (corner * corner / (halfGap + Math.CopySign(double.Hypot(halfGap, corner), halfGap)));
        (double kept, double bulge) = (diagonal[first] - shift, beside[first]);
        for (int row = first; row < last; row++)
        {
            double length = Math.Sqrt((kept * kept) + (bulge * bulge));
            (double cos, double sin) = length > 0 ? (kept / length, bulge / length) : (1, 0);
            if (row > first)
                beside[row - 1] = length;
            double gap = diagonal[row + 1] - diagonal[row];
            double moved = sin * ((sin * gap) + (2 * cos * beside[row]));
            beside[row] = (cos * sin * gap) + (((cos * cos) - (sin * sin)) * beside[row]);
            diagonal[row] += moved;
            diagonal[row + 1] -= moved;
            (kept, bulge) = (beside[row], row + 1 < last ? sin * beside[row + 1] : 0);
            if (row + 1 < last)
                beside[row + 1] *= cos;
            Simd<double>.Run(new Rotation(realVectors.RowRange(row, 2), cos, sin));
        }
    }

    private readonly unsafe struct Rotation(Matrix<double> pair, double cos, double sin) : IWideKernel<double>
    {
        public void Run<TWide>()
            where TWide : unmanaged, IWide<TWide, double>
        {
            TWide wideCos = TWide.Broadcast(cos),
                wideSin = TWide.Broadcast(sin);
            long next = pair.RowStride;
            for (double* at = pair.Data, end = at + pair.Columns; at < end; at += TWide.Count)
            {
                TWide upper = TWide.Load(at),
                    lower = TWide.Load(at + next);
                TWide.MultiplyAdd(wideSin, lower, wideCos * upper).Store(at);
                TWide.MultiplySubtract(wideSin, upper, wideCos * lower).Store(at + next);
            }
        }
    }
}
