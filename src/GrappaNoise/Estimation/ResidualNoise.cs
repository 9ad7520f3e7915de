namespace GrappaNoise.Estimation;

/// <summary>
/// Finds the covariance Γ of the noise from that of a prediction's residual, which is Γ + Σ Wᴴ Γ W over the neighbours.
/// That sum is formed in the precision T.
/// </summary>
/// <param name="compression">From a neighbour's coils to its strong components.</param>
/// <param name="weights">From those of all neighbours to the sample.</param>
/// <param name="scratch">It gets the working memory.</param>
internal sealed class ResidualNoise<T>(CoilMatrix compression, Matrix<Complex> weights, Scratch scratch)
    where T : unmanaged
{
    private const int Rounds = 12;

    // Shares of the residual's trace that keep it positive definite. A repeated coil at a high SNR needs the second.
    private const double Floor = 1e-14,
        HigherFloor = 1e-8;

    private readonly int coils = compression.Rows,
        strong = compression.Columns;
    private readonly Matrix<Complex> toStrong = compression.Adjoint.In(scratch),
        halfCompressed = scratch.Matrix<Complex>(compression.Columns, compression.Rows),
        ofNeighbour = scratch.Matrix<Complex>(compression.Columns, compression.Columns),
        ofCoils = compression.In(scratch);
    private readonly Matrix<ComplexOf<T>> narrowWeights = scratch.Narrowed<T>(weights),
        narrowOfNeighbour = scratch.Matrix<ComplexOf<T>>(compression.Columns, compression.Columns),
        weighted = scratch.Matrix<ComplexOf<T>>(weights.Rows, weights.Columns),
        passedOn = scratch.Matrix<ComplexOf<T>>(weights.Columns, weights.Columns);

    /// <summary>
    /// Null if no covariance fits. Weights that were fitted to the same samples pass on more noise than the residual
    /// shows, by the share <paramref name="overfit"/>.
    /// </summary>
    public CoilMatrix? Solve(CoilMatrix observed, double overfit) =>
        Solve(observed, overfit, Floor) ?? Solve(observed, overfit, HigherFloor);

    // Each round turns the guess by about the square root of its residual over the observed one. So it stays positive,
    // and does not depend on the order of the coils.
    private CoilMatrix? Solve(CoilMatrix observed, double overfit, double floorShare)
    {
        CoilMatrix floor = floorShare * observed.Trace * CoilMatrix.Identity(coils);
        CoilMatrix target = observed + floor;
        Matrix<Complex> guess = observed.In(scratch),
            wanted = target.In(scratch),
            fixedPart = (0.5 * (target + floor)).In(scratch);
        Matrix<Complex> mean = scratch.Matrix<Complex>(coils, coils),
            halfTurned = scratch.Matrix<Complex>(coils, coils);
        Matrix<Complex> system = scratch.Matrix<Complex>(coils, 2 * coils),
            turn = system.ColumnRange(coils, coils);
        for (int round = 0; round < Rounds; round++)
        {
            // The mean of the observed residual and that of the guess, which is (1 - overfit) Γ + Σ Wᴴ Γ W.
            WriteHalfOfNeighbours(guess, mean);
            Spans.AddScaled(mean.Reals, 0.5 * (1 - overfit), guess.Reals);
            Spans.AddScaled(mean.Reals, 1, fixedPart.Reals);
            mean.CopyTo(system.ColumnRange(0, coils));
            wanted.CopyTo(turn);
            if (!Cholesky.Solve(system))
                return null;
            Gemm.Fast.Set(halfTurned, guess, turn);
            Gemm.Fast.Set(guess, turn.Adjoint, halfTurned);
        }
        return Steadied(CoilMatrix.Of(guess), observed, target, overfit);
    }

    // Only the upper triangle counts.
    private void WriteHalfOfNeighbours(Matrix<Complex> covariance, Matrix<Complex> half)
    {
        Gemm.Fast.Set(halfCompressed, toStrong, covariance);
        Gemm.Fast.Set(ofNeighbour, halfCompressed, ofCoils);
        Precision<T>.Convert(ofNeighbour.Elements, narrowOfNeighbour.Elements);
        for (int first = 0; first < weights.Rows; first += strong)
            Gemm.Fast.Set(weighted.RowRange(first, strong), narrowOfNeighbour, narrowWeights.RowRange(first, strong));
        Gemm.Fast.SetUpper(passedOn, narrowWeights, weighted, 0.5);
        Precision<T>.Widen(passedOn.Elements, half.Elements);
    }

    // Chance in the weights can drive a few eigenvalues to zero. The residual's own shape is biased, but steady.
    private CoilMatrix Steadied(CoilMatrix solved, CoilMatrix observed, CoilMatrix target, double overfit)
    {
        double steadying = Math.Min(2 * overfit * Math.Sqrt((double)coils / weights.Rows), 1);
        if (steadying == 0)
            return solved;

        CoilMatrix relative = Cholesky.Divide(target, solved)
            ?? CoilMatrix.Square(coils, Factorisations.Solve(target.Entries, solved.Entries, coils));
        CoilMatrix found = ((1 - steadying) * solved) + (steadying * relative.Trace / coils * observed);
        return 0.5 * (found + found.Adjoint);
    }
}
