namespace GrappaNoise.Noise;

/// <summary>
/// A vector for each line of the image: Σ planeBasis[plane, a] · rowBasis[row, b] · coefficients[a, b].
/// The image is taken as planes of rows, and each row is a line of pixels that fill the SIMD lanes.
/// </summary>
internal sealed class SeparableSeries<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Matrix<T> planeBasis,
        rowBasis,
        coefficients;
    private readonly int width;

    public SeparableSeries(Matrix<T> planeBasis, Matrix<T> rowBasis, long width, Scratch owner)
    {
        double columns = (double)rowBasis.Columns * width;
        if (columns > int.MaxValue / 4)
            throw MemoryBudget.Refusal(16 * columns * planeBasis.Columns);
        (this.planeBasis, this.rowBasis, this.width) = (planeBasis, rowBasis, (int)width);
        coefficients = owner.SkewedMatrix<T>(planeBasis.Columns, rowBasis.Columns * Simd.Skewed<T>(this.width));
    }

    private bool HasOnePlane => planeBasis is { Rows: 1, Columns: 1 } && planeBasis[0, 0] == T.One;

    /// <summary>One coefficient, folded into a matrix with this many rows.</summary>
    public Matrix<T> Coefficient(int a, int b, int rows) => OfPlane(coefficients, a).Unfold(b, rows);

    /// <summary>
    /// One thread's function from a block of lines, of at most this size, to a matrix with a row for each line.
    /// </summary>
    public Func<Box, Matrix<T>> Evaluator(Int3 blockSize, Scratch scratch)
    {
        Matrix<T> planes = HasOnePlane
            ? coefficients
            : scratch.SkewedMatrix<T>(blockSize.A, coefficients.Columns, zeroed: false);
        Matrix<T> lines = scratch.SkewedMatrix<T>(blockSize.A * blockSize.B, width, zeroed: false);
        int firstPlane = HasOnePlane ? 0 : -1;
        return block =>
        {
            Int3 size = block.Size;
            if (block.Start.A != firstPlane)
                Gemm.Set(
                    planes.RowRange(0, size.A),
                    planeBasis.RowRange(firstPlane = block.Start.A, size.A),
                    coefficients
                );
            for (int a = 0; a < size.A; a++)
                Gemm.Set(
                    lines.RowRange(a * size.B, size.B),
                    rowBasis.RowRange(block.Start.B, size.B),
                    OfPlane(planes, a)
                );
            return lines;
        };
    }

    // A row for each function across the lines.
    private Matrix<T> OfPlane(Matrix<T> planes, int a) => planes.Unfold(a, rowBasis.Columns).ColumnRange(0, width);
}
