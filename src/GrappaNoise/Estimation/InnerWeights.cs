namespace GrappaNoise.Estimation;

/// <summary>Weights that are fitted to the inner samples, and what they leave of the outer ones.</summary>
/// <param name="Weights">From the neighbours to a sample.</param>
/// <param name="Inner">The mean of xᴴ x over the inner samples.</param>
/// <param name="Nearer">That of the residual, over the nearer half of the outer samples.</param>
/// <param name="Farther">That over the farther half.</param>
internal sealed record InnerWeights(Matrix<Complex> Weights, CoilMatrix Inner, CoilMatrix Nearer, CoilMatrix Farther)
{
    private const int RowsPerUnknown = 5,
        LeastRows = 1000;

    // Any weights give a valid estimate, so the ridge may cover all the rounding of the sums.
    private const double RidgeInSingle = 1e-6,
        RidgeInDouble = 1e-11;

    /// <summary>The mean of xᴴ x over the residual of all outer samples.</summary>
    public CoilMatrix Left => 0.5 * (Nearer + Farther);

    /// <summary>A fit to the same outer rows spares half of them a product.</summary>
    public static InnerWeights? Fit<T>(
        NeighbourEquations equations,
        Int3[] inner,
        Matrix<ComplexOf<T>> outerRows,
        OuterFit? ofOuterRows,
        Scratch owner
    )
        where T : unmanaged
    {
        int unknowns = equations.Unknowns,
            coils = outerRows.Columns - unknowns;
        int count = Math.Min(inner.Length, Math.Max(RowsPerUnknown * unknowns, LeastRows));
        Int3[] spread = [.. Enumerable.Range(0, count).Select(row => inner[(int)((long)row * inner.Length / count)])];
        Matrix<ComplexOf<T>> rows = equations.Rows<T>(spread, owner);
        double weightOfRows = LowerBrightRows(rows, unknowns);
        Matrix<Complex> sums = NeighbourEquations.Products(rows, owner);
        CoilMatrix ofInner = CoilMatrix.OfUpperTriangle(sums.Block(unknowns, unknowns, coils, coils), weightOfRows);
        Matrix<Complex> system = sums.RowRange(0, unknowns),
            weights = system.ColumnRange(unknowns, coils);
        if (!NormalEquations.Solve(system, typeof(T) == typeof(float) ? RidgeInSingle : RidgeInDouble))
            return null;

        Matrix<ComplexOf<T>> ofNeighbours = owner.Narrowed<T>(weights);
        int half = outerRows.Rows / 2;
        Matrix<ComplexOf<T>> nearRows = outerRows.RowRange(0, half),
            farRows = outerRows.RowRange(half, outerRows.Rows - half);
        Func<CoilMatrix>[] sumsLeft =
        [
            () => LeftOf(farRows, ofNeighbours),
            () => ofOuterRows?.LeftBy(weights) ?? LeftOf(nearRows, ofNeighbours),
        ];
        var left = new CoilMatrix[sumsLeft.Length];
        WorkerPool.Run(left.Length, _ => number => left[number] = sumsLeft[number]());
        CoilMatrix far = left[0],
            near = ofOuterRows is null ? left[1] : left[1] + (-1 * far);
        return double.IsFinite(ofInner.Trace + near.Trace + far.Trace)
            ? new InnerWeights(weights, ofInner, 1.0 / nearRows.Rows * near, 1.0 / farRows.Rows * far)
            : null;
    }

    // Scales the rows down to the median energy of their neighbours, or the few at the peak of k-space would decide
    // alone. Returns the sum of the squared factors.
    private static double LowerBrightRows<T>(Matrix<ComplexOf<T>> rows, int unknowns)
        where T : unmanaged
    {
        var energies = new double[rows.Rows];
        for (int row = 0; row < rows.Rows; row++)
            energies[row] = Samples<T>.Energy(rows.Row(row)[..unknowns]);
        double median = RobustSamples.Median(energies),
            sum = 0;
        for (int row = 0; row < rows.Rows; row++)
        {
            double share = energies[row] > median ? median / energies[row] : 1;
            if (share < 1)
                Samples<T>.Scale(rows.Row(row), Math.Sqrt(share));
            sum += share;
        }
        return sum;
    }

    private static CoilMatrix LeftOf<T>(Matrix<ComplexOf<T>> rows, Matrix<ComplexOf<T>> weights)
        where T : unmanaged
    {
        using var scratch = new Scratch();
        Matrix<ComplexOf<T>> residual = scratch.Matrix<ComplexOf<T>>(rows.Rows, weights.Columns, zeroed: false);
        rows.ColumnRange(weights.Rows, weights.Columns).CopyTo(residual);
        Gemm.Fast.Add(residual, rows.ColumnRange(0, weights.Rows), weights, -1);
        return CoilMatrix.OfUpperTriangle(NeighbourEquations.Products(residual, scratch), 1);
    }
}
