namespace GrappaNoise.Scans;

/// <summary>
/// The matrix that takes the scanner's coils to those of the reconstruction, and the share of SNR that it loses.
/// </summary>
internal sealed record CoilProcessing(CoilMatrix Matrix, double SnrLoss)
{
    // The centre of k-space holds nearly all of the signal.
    private const int CentralSamples = 32;

    // Coils in working order are within a factor of 3.
    private const double UnequalVariances = 8;

    /// <summary>
    /// The <paramref name="signals"/> tell which virtual coils matter.
    /// </summary>
    public static CoilProcessing Choose(AnalysisSettings settings, CoilMatrix noise, NdArray[] signals)
    {
        bool prewhiten = settings.Prewhiten;
        if (settings is { VirtualCoilCount: null, VirtualCoilMatrix: null })
            return new CoilProcessing(prewhiten ? Factorisations.Whitening(noise) : CoilMatrix.Identity(noise.Rows), 0);
        (CoilMatrix products, long samples) = CentralProducts(signals);
        CoilMatrix matrix;
        if (settings.VirtualCoilCount is int count)
        {
            CoilMatrix first = prewhiten ? Factorisations.Whitening(noise) : CoilMatrix.Identity(noise.Rows);
            matrix = Strongest(first.Propagate(products), count) * first;
        }
        else
        {
            matrix = settings.VirtualCoilMatrix!;
            matrix = prewhiten ? Factorisations.Whitening(matrix.Propagate(noise)) * matrix : matrix;
        }
        double kept =
            SquaredSnr(matrix.Propagate(products), matrix.Propagate(noise), samples)
            / SquaredSnr(products, noise, samples);
        return new CoilProcessing(matrix, 1 - Math.Sqrt(Math.Clamp(kept, 0, 1)));
    }

    /// <summary>The σ of the noisiest coil over the median one, if that is enough to harm the kernels.</summary>
    public static double? Inequality(CoilMatrix noise)
    {
        double[] variances = [.. noise.Diagonal.Where(variance => variance > 0).Order()];
        double ratio = variances.Length > 0 ? variances[^1] / variances[variances.Length / 2] : 1;
        return ratio > UnequalVariances ? Math.Sqrt(ratio) : null;
    }

    /// <summary>Coil data in the coils of the reconstruction.</summary>
    public NdArray Apply(NdArray scan, Scratch owner)
    {
        if (Matrix.IsIdentity)
            return scan;
        NdArray data = scan.AsCoilData("kspace");
        NdArray mixed = owner.RowMajor(data.ComplexType, data.GridSize, Matrix.Rows);
        CoilMixing.Mix(data, mixed, Matrix);
        return mixed.WithRank(scan.Rank - 1);
    }

    private static CoilMatrix Strongest(CoilMatrix products, int count)
    {
        CoilMatrix ascending = Factorisations.PhasedEigenvectors(products);
        return CoilMatrix.Of(count, products.Rows, (row, column) => ascending[products.Rows - 1 - row, column]);
    }

    // Of the best combination, summed over the object. The noise's own part is taken off.
    private static double SquaredSnr(CoilMatrix products, CoilMatrix noise, long samples) =>
        (Factorisations.CovariancePower(noise, -1) * (products + (-samples * noise))).Trace;

    public static Box Centre(Int3 matrix)
    {
        Int3 size = Int3.Of(axis => Math.Min(matrix[axis], CentralSamples));
        return Box.At(Int3.Of(axis => (matrix[axis] / 2) - (size[axis] / 2)), size);
    }

    /// <summary>The sum of x xᴴ over the centres of some scans, and the number of samples that were acquired there.</summary>
    public static (CoilMatrix Products, long Samples) CentralProducts(NdArray[] signals)
    {
        using var scratch = new Scratch();
        int coils = signals[0].Shape[^1];
        Matrix<Complex> sum = scratch.Matrix<Complex>(coils, coils);
        long samples = 0;
        foreach (NdArray data in signals.Select(signal => signal.AsCoilData("kspace")))
        {
            Box centre = Centre(data.GridSize);
            Matrix<Complex> rows = scratch.Matrix<Complex>((int)centre.Size.Volume, coils, zeroed: false);
            data.Read(centre, rows.Elements);
            samples += Enumerable.Range(0, rows.Rows).Count(row => Spans.AnyNonzero(rows.Row(row)));
            Gemm.Add(sum, rows.Adjoint, rows);
        }
        Arguments.RequireFinite(sum.Elements, "The centre of k-space");
        return (CoilMatrix.Of(sum.Transposed), samples);
    }
}
