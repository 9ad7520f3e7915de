namespace GrappaNoise.Scans;

/// <summary>
/// What is analysed alone: one slice, echo or repetition of a batch, or slices that were excited together. Its arrays
/// have the k-space axes and then the coils, and only view the caller's.
/// </summary>
internal sealed record ScanPart(NdArray KSpace)
{
    /// <summary>What makes k-space Cartesian, if it holds raw EPI.</summary>
    public Readout? Readout { get; init; }

    /// <summary>A separate calibration scan. Like the references, it is Cartesian.</summary>
    public NdArray? Calibration { get; init; }

    /// <summary>Nonzero where a sample was acquired, if the zeros of k-space do not tell.</summary>
    public NdArray? Mask { get; init; }

    /// <summary>For each sample, how many acquisitions it is the mean of. It has no axis for the coils.</summary>
    public NdArray? Averages { get; init; }

    /// <summary>The unshifted single-band scan of each slice that was excited together.</summary>
    public NdArray[]? References { get; init; }

    /// <summary>For each slice, its shift along each k-space axis, in fields of view.</summary>
    public double[][]? SliceShifts { get; init; }

    /// <summary>For each slice, the weights or the sensitivities that the combination takes.</summary>
    public NdArray[]? CoilMaps { get; init; }

    public GivenOperator? Reconstruction { get; init; }

    /// <summary>Those of <see cref="KSpace"/>, if they were measured once for all who need them.</summary>
    public SampleEnergies? Energies { get; init; }

    public SampleEnergies MeasureEnergies(Scratch owner) =>
        Energies ?? owner.Own(new SampleEnergies(KSpace.AsCoilData("kspace")));
}

/// <summary>
/// The parts of a scan. Each is read only when it is needed, as that may take memory. The samples of raw EPI are not
/// regridded, so they have the receiver's own noise; only their ghost phase is taken off, which leaves that alone.
/// </summary>
internal interface IScanParts
{
    int Count { get; }

    /// <summary>The grid axis of the readout, if the caller has named it.</summary>
    int? ReadoutAxis { get; }

    ScanPart Read(int number, Scratch owner);

    /// <summary>The untouched samples of a part with their readout, if the engine regrids them. Otherwise null.</summary>
    ScanPart? ReadRampSampled(int number, Scratch owner);
}
