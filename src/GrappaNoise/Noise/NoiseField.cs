namespace GrappaNoise.Noise;

/// <summary>
/// The covariance and pseudo-covariance of the coil images at every pixel, as series. No pixel's matrix is stored.
/// </summary>
internal sealed class NoiseField : IDisposable
{
    private readonly Scratch memory = new();
    private readonly Cached<PseudoSeries>? pseudo;

    /// <summary>
    /// Builds the field from the groups of each class of lines. The kernels, and what the groups are drawn from, must
    /// outlive it. Improper noise has only one class.
    /// </summary>
    public NoiseField(
        Grid grid,
        KernelSet kernels,
        NoiseModel noise,
        IEnumerable<SourceGroup>[] classes,
        ColumnVariances? columns,
        double reference
    )
    {
        Grid = grid;
        Covariance = memory.DisposedOnFailure(() =>
            new CovarianceSeries(grid, kernels, noise, classes, columns, reference, memory)
        );
        if (noise.PseudoCovariance is not null)
            pseudo = new Cached<PseudoSeries>(() => BuildPseudo(kernels, noise, classes.Single()));
    }

    public Grid Grid { get; }

    public CovarianceSeries Covariance { get; }

    /// <summary>Null for proper noise. σ and g do not need it, so it is built on first use.</summary>
    public PseudoSeries? Pseudo => pseudo?.Value;

    /// <summary>An image or coil images as planes, rows, lanes and coils.</summary>
    public NdArray Oriented(NdArray array) =>
        array.Arrange(Covariance.Order.A, Covariance.Order.B, Covariance.Order.C, 3);

    public Int3 Oriented(Int3 position) => Int3.Of(role => position[Covariance.Order[role]]);

    /// <summary>Blocks of whole lines that are neighbours in an oriented array's memory.</summary>
    public static Blocks LineBlocks(NdArray oriented)
    {
        Int3 size = oriented.GridSize;
        bool acrossPlanes = size.B == 1 || oriented.DensestAxis == 0;
        // Six lines are one tile of a product, but eight fill a cache line if they lie side by side.
        int lines =
            oriented.Coils <= 16 ? 16
            : oriented.DensestAxis == 2 ? 6
            : 8;

        // Several rows of a plane share one pass over its coefficients.
        return new Blocks(
            new Box(default, size),
            acrossPlanes ? new Int3(lines, 4, size.C) : new Int3(1, lines, size.C)
        );
    }

    public void Dispose() => memory.Dispose();

    private PseudoSeries BuildPseudo(KernelSet kernels, NoiseModel noise, IEnumerable<SourceGroup> groups)
    {
        var own = new Scratch();
        PseudoSeries series = own.DisposedOnFailure(() =>
            new PseudoSeries(Grid, kernels, noise, groups, Covariance.Order, own)
        );
        memory.Own(own);
        return series;
    }
}
