namespace GrappaNoise.Estimation;

/// <summary>The least-squares fit to the outer samples, which tells what any other weights would leave of them.</summary>
/// <param name="Root">The upper triangle of U, where Uᴴ U = Aᴴ A.</param>
/// <param name="Weights">From the neighbours to a sample.</param>
/// <param name="Left">The sum of xᴴ x over the residual.</param>
internal sealed record OuterFit(Matrix<Complex> Root, Matrix<Complex> Weights, CoilMatrix Left)
{
    private const int Strip = 16;

    /// <summary>The same sum for other weights. What they add to the residual is at right angles to it.</summary>
    public CoilMatrix LeftBy(Matrix<Complex> others)
    {
        using var scratch = new Scratch();
        Matrix<Complex> change = scratch.Matrix<Complex>(Weights.Rows, Weights.Columns, zeroed: false),
            added = scratch.Matrix<Complex>(Weights.Rows, Weights.Columns, zeroed: false);
        others.CopyTo(change);
        for (int row = 0; row < change.Rows; row++)
        {
            Spans.AddScaled(change.Row(row).Reals(), -1, Weights.Row(row).Reals());
            Root.Row(row)[(row / Strip * Strip)..row].Clear();
        }
        for (int top = 0; top < change.Rows; top += Strip)
        {
            Matrix<Complex> strip = Root.Block(top, top, Math.Min(Strip, change.Rows - top), change.Rows - top);
            Gemm.Fast.Set(added.RowRange(top, strip.Rows), strip, change.RowRange(top, strip.Columns));
        }
        Matrix<Complex> sum = Left.In(scratch);
        NormalEquations.Add(sum, added);
        return CoilMatrix.OfUpperTriangle(sum, 1);
    }
}
