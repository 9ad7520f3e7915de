namespace GrappaNoise.Estimation;

/// <summary>
/// The noise in what a sample's neighbours cannot predict. Smooth coils and an object with edges make the signal
/// predictable, and noise is not. With the least-squares weights W, the residual has the covariance Γ + Σ W Γ Wᴴ.
/// </summary>
internal static class PredictedNoise
{
    private const int Rounds = 12;

    // Keeps the equations solvable with a dead coil, or with data free of noise.
    private const double Ridge = 1e-11;

    // Neighbouring rows share samples, and solving for the covariance adds scatter of its own.
    private const double RowsPerIndependentSample = 3;

    // Shares of the residual's trace that keep it positive definite. A repeated coil at a high SNR needs the second.
    private static readonly double[] Floors = [1e-14, 1e-8];

    // Sums in single precision resolve a component that has this share of the energy to a fraction of a percent.
    private const double ResolvedInSingle = 2e-4;

    /// <summary>Without the samples of a check, the estimate knows nothing of its bias.</summary>
    public static OwnNoise? Estimate(NdArray data, Stencil stencil, Stencil? ofCheck)
    {
        var equations = new NeighbourEquations(data, stencil);
        bool suitsSingle = data.Type.IsSingle() && equations.Coils.WeakestShare > ResolvedInSingle;
        return (suitsSingle ? Estimate<float>(equations, stencil, ofCheck) : null)
            ?? Estimate<double>(equations, stencil, ofCheck);
    }

    private static OwnNoise? Estimate<T>(NeighbourEquations equations, Stencil stencil, Stencil? ofCheck)
        where T : unmanaged
    {
        using var scratch = new Scratch();
        (int coils, int unknowns) = (equations.Coils.Strong.Rows, equations.Unknowns);
        bool isSingle = typeof(T) == typeof(float);
        Matrix<ComplexOf<T>> rows = equations.Rows<T>(stencil.Positions, scratch);
        Matrix<Complex> sums = NeighbourEquations.Products(rows, scratch);
        Complex[] diagonal = [.. Enumerable.Range(0, sums.Rows).Select(row => sums[row, row])];
        if (!isSingle)
            Arguments.RequireFinite(diagonal, "kspace");
        Matrix<Complex> system = sums.RowRange(0, unknowns),
            weights = system.ColumnRange(unknowns, coils);
        Matrix<Complex> residual = sums.Block(unknowns, unknowns, coils, coils);
        Matrix<Complex> crossed = scratch.Matrix<Complex>(unknowns, coils);
        weights.CopyTo(crossed);
        if (!NormalEquations.Solve(system, Ridge))
            return null;
        Gemm.Fast.Add(residual, crossed.Adjoint, weights, -1);

        // All covariances here are conjugated, as the samples are rows.
        double spare = stencil.Positions.Length - unknowns;
        CoilMatrix observed = CoilMatrix.OfUpperTriangle(residual, spare);
        if (isSingle && !(spare * observed.Diagonal.Min() > ResolvedInSingle * diagonal.Max(entry => entry.Real)))
            return null;

        // Weights that were fitted to noise exceed the true ones, and pass on this much more of it than the residual
        // shows.
        double overfit = unknowns / spare;
        InnerWeights? inner = null;
        if (ofCheck is not null)
        {
            Matrix<ComplexOf<T>> outer = ofCheck == stencil ? rows : equations.Rows<T>(ofCheck.Positions, scratch);
            inner = InnerWeights.Fit(equations, ofCheck.Inner, outer, scratch);
        }
        CoilMatrix strong = equations.Coils.Strong;
        (CoilMatrix? noise, CoilMatrix? second) = (null, null);
        Residual? left = null;
        WorkerPool.Run(3, own => item =>
            {
                if (item == 0)
                    noise = Solve(observed, strong, weights, overfit, own);
                else if (item == 1 && inner is not null)
                    second = Solve(0.5 * (inner.Nearer + inner.Farther), strong, inner.Weights, overfit: 0, own);
                else if (item == 2)
                    left = Residual.Of(stencil, rows, weights, observed, equations.Coils);
            });
        if (noise is null)
            return null;
        CoilMatrix OfScan(CoilMatrix ofRows) => 1 / (equations.Scale * equations.Scale) * ofRows.Transposed;
        var estimate = new NoiseEstimate(OfScan(noise), spare / RowsPerIndependentSample);
        if (inner is null || second is null)
            return new OwnNoise(ofCheck is not null ? estimate with { Bias = BlindNoise.UnknownBias } : estimate, left);
        var check = new SecondEstimate(
            OfScan(second),
            OfScan(inner.Inner),
            OfScan(inner.Nearer),
            OfScan(inner.Farther),
            rows.Rows
        );
        return new OwnNoise(estimate with { Second = check }, left);
    }

    private static CoilMatrix? Solve(
        CoilMatrix observed,
        CoilMatrix compression,
        Matrix<Complex> weights,
        double overfit,
        Scratch scratch
    ) =>
        Floors
            .Select(floor => Solve(observed, compression, weights, overfit, floor, scratch))
            .FirstOrDefault(noise => noise is not null);

    // Each round turns the guess by about the square root of its residual over the observed one. So it stays positive,
    // and does not depend on the order of the coils.
    private static CoilMatrix? Solve(
        CoilMatrix observed,
        CoilMatrix compression,
        Matrix<Complex> weights,
        double overfit,
        double floorShare,
        Scratch scratch
    )
    {
        int coils = observed.Rows;
        CoilMatrix floor = floorShare * observed.Trace * CoilMatrix.Identity(coils);
        CoilMatrix target = observed + floor;
        Matrix<Complex> Square() => scratch.Matrix<Complex>(coils, coils);
        int strong = compression.Columns;
        Matrix<Complex> guess = observed.In(scratch),
            toStrong = compression.In(scratch),
            halfCompressed = scratch.Matrix<Complex>(coils, strong),
            ofNeighbour = scratch.Matrix<Complex>(strong, strong),
            weighted = scratch.Matrix<Complex>(weights.Rows, coils);
        (Matrix<Complex> mean, Matrix<Complex> halfTurned) = (Square(), Square());
        (Matrix<Complex> wanted, Matrix<Complex> fixedPart) = (
            target.In(scratch),
            (0.5 * (target + floor)).In(scratch)
        );
        Matrix<Complex> system = scratch.Matrix<Complex>(coils, 2 * coils),
            turn = system.ColumnRange(coils, coils);
        for (int round = 0; round < Rounds; round++)
        {
            Gemm.Fast.Set(halfCompressed, guess, toStrong);
            Gemm.Fast.Set(ofNeighbour, toStrong.Adjoint, halfCompressed);
            for (int first = 0; first < weights.Rows; first += strong)
                Gemm.Fast.Set(weighted.RowRange(first, strong), ofNeighbour, weights.RowRange(first, strong));

            // The mean of the observed residual and that of the guess, which is (1 - overfit) Γ + Σ Wᴴ Γ W.
            fixedPart.CopyTo(mean);
            Spans.AddScaled(mean.Reals, 0.5 * (1 - overfit), guess.Reals);
            Gemm.Fast.Add(mean, weights.Adjoint, weighted, 0.5);
            mean.CopyTo(system.ColumnRange(0, coils));
            wanted.CopyTo(turn);
            if (!Cholesky.Solve(system))
                return null;
            Gemm.Fast.Set(halfTurned, guess, turn);
            Gemm.Fast.Set(guess, turn.Adjoint, halfTurned);
        }

        // Chance in the weights can drive a few eigenvalues to zero. The residual's own shape is biased, but steady.
        CoilMatrix solved = CoilMatrix.Of(guess);
        double steadying = Math.Min(2 * overfit * Math.Sqrt((double)coils / weights.Rows), 1);
        if (steadying == 0)
            return solved;

        CoilMatrix relative = Cholesky.Divide(target, solved)
            ?? CoilMatrix.Square(coils, Factorisations.Solve(target.Entries, solved.Entries, coils));
        CoilMatrix found = ((1 - steadying) * solved) + (steadying * relative.Trace / coils * observed);
        return 0.5 * (found + found.Adjoint);
    }
}
