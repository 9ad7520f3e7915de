namespace GrappaNoise.Estimation;

/// <summary>
/// The noise in what a sample's neighbours cannot predict. Smooth coils and an object with edges make the signal
/// predictable, and noise is not. With the least-squares weights W, the residual has the covariance Γ + Σ W Γ Wᴴ.
/// </summary>
internal static class PredictedNoise
{
    // Keeps the equations solvable with a dead coil, or with data free of noise.
    private const double Ridge = 1e-11;

    // Neighbouring rows share samples, and solving for the covariance adds scatter of its own.
    private const double RowsPerIndependentSample = 3;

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
        Matrix<Complex> sums = equations.OuterProducts(rows, scratch);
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
            bool isSame = ofCheck == stencil;
            Matrix<ComplexOf<T>> outer = isSame ? rows : equations.Rows<T>(ofCheck.Positions, scratch);
            OuterFit? fit = isSame ? new(system.ColumnRange(0, unknowns), weights, spare * observed) : null;
            inner = InnerWeights.Fit(equations, ofCheck.Inner, outer, fit, scratch);
        }
        CoilMatrix strong = equations.Coils.Strong;
        (CoilMatrix? noise, CoilMatrix? second) = (null, null);
        Residual? left = null;
        WorkerPool.Run(3, own => item =>
            {
                if (item == 0)
                    noise = new ResidualNoise<T>(strong, weights, own).Solve(observed, overfit);
                else if (item == 1 && inner is not null)
                    second = new ResidualNoise<T>(strong, inner.Weights, own).Solve(inner.Left, overfit: 0);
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
}
