namespace GrappaNoise.Scans;

/// <summary>
/// The steps of plain GRAPPA that do not depend on the noise. On a single image, neither they nor the search for the
/// noise keep all threads busy, so the two run side by side. It views the caller's arrays.
/// </summary>
internal sealed class HeadStart : IDisposable
{
    private readonly Scratch memory;

    private HeadStart(AnalysisSettings settings, ScanPart part, Scratch memory)
    {
        this.memory = memory;
        NdArray data = part.KSpace.AsCoilData("kspace");
        Samples = memory.Own(SampleMask.OfScan(part.KSpace, part.Mask, part.MeasureEnergies(memory)));
        Sampling = memory.Own(
            new ScanSampling(part.KSpace, Samples, part.Calibration, settings.Kernel, settings.Circular)
        );
        Operation = memory.Own(Sampling.Calibrate(settings.Regularization));
        Fit = settings.ChecksKernels ? KernelFit.Measure(Operation, data, Samples.Centre) : null;
        if (settings.Homodyne)
            return;
        LinearSteps steps = LinearSteps.Of(settings.Grid, [Operation]).Fused();
        CoilImages = steps.Apply(settings.Grid.KSpace(part.KSpace, "kspace"), memory).WithRank(settings.Grid.Rank);
    }

    public SampleMask Samples { get; }

    public ScanSampling Sampling { get; }

    public Operator Operation { get; }

    public KernelFit? Fit { get; }

    /// <summary>Null for homodyne, whose filter is not known yet.</summary>
    public NdArray? CoilImages { get; }

    /// <summary>Whether the kernels are those of the scanner's own coils, and so independent of the noise.</summary>
    public static bool Suits(AnalysisSettings settings) =>
        settings
            is {
                Grid.Rank: 2,
                Method: not Method.Replicas,
                Prewhiten: false,
                VirtualCoilCount: null,
                VirtualCoilMatrix: null
            };

    /// <summary>Null if the scan has a fault. The analysis meets that again, and knows more about its cause.</summary>
    public static HeadStart? Try(AnalysisSettings settings, ScanPart part)
    {
        var memory = new Scratch();
        try
        {
            return memory.DisposedOnFailure(() => new HeadStart(settings, part, memory));
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>Hands over all that it owns.</summary>
    public void MoveTo(Scratch owner) => memory.MoveTo(owner);

    public void Dispose() => memory.Dispose();
}
