namespace GrappaNoise.Scans;

/// <summary>From one part of a scan to the image and the maps of each of its slices.</summary>
internal sealed class PartAnalysis(AnalysisSettings settings, ScanPart part, NoiseModel noise, Warnings warnings)
{
    private readonly Grid grid = settings.Grid.WithAverages(part.Averages).WithReadout(part.Readout);

    /// <summary>The whole analysis. The results belong to <paramref name="owner"/>.</summary>
    public PartResult[] Run(Scratch owner, HeadStart? headStart = null)
    {
        using var memory = new Scratch();
        headStart?.MoveTo(memory);
        SampleMask samples = FindSamples(headStart, memory);
        if (settings.UsesSense)
            return [new SenseAnalysis(settings, grid, part, noise, warnings).Run(samples, owner)];
        Grid imaging = settings.Homodyne ? Homodyne.Filter(grid, samples, settings.AxisNumbers, warnings) : grid;
        SliceKernels[] kernels = FindKernels(samples, headStart, memory);
        var results = new PartResult[kernels.Length];
        for (int slice = 0; slice < results.Length; slice++)
        {
            Plan plan = owner.Own(MakePlan(imaging, kernels[slice], slice, memory));
            NdArray? coilImages = headStart?.CoilImages is { } made ? owner.Adopt(memory.Release(made)) : null;
            CombinedCoils combined = Combine(plan, coilImages, part.CoilMaps?[slice], owner);
            Maps maps = ComputeMaps(plan, combined.Weights, owner);
            var reconstruction = new CombinedImage(plan, combined.Weights)
            {
                IsRootSumOfSquares = settings.Combination == Combination.RootSumOfSquares,
            };
            results[slice] = new PartResult(reconstruction, combined.Image, maps.NoiseStd!, maps.GFactor!)
            {
                Weights = combined.Weights,
                SigmaEff = combined.SigmaEff,
                LEff = combined.LEff,
                Sampling = kernels[slice].Sampling?.Summary(),
                Reference = kernels[slice].Reference is { } reference ? owner.Adopt(memory.Release(reference)) : null,
                KernelError = kernels[slice].Error,
                CompressionLoss = kernels[slice].CompressionLoss,
            };
        }
        return results;
    }

    private SampleMask FindSamples(HeadStart? headStart, Scratch memory)
    {
        using var scratch = new Scratch();
        SampleEnergies energies = part.MeasureEnergies(scratch);
        SampleMask samples = headStart?.Samples ?? memory.Own(SampleMask.OfScan(part.KSpace, part.Mask, energies));
        KSpaceCheck.Run(settings.AxisNumbers, part.KSpace, energies, samples, warnings);
        if (
            grid.Averages is { HasZeros: true } averages
            && samples.Bounds.Positions().Any(at => averages[at] == 0 && samples.IsAcquired(at))
        )
            throw new InputException("averages is 0 at a sample that was acquired.");
        if (part.Readout is { Axis: int readout })
            ReadoutCheck.RequireWholeLines(
                !samples.Varies(readout) && samples.Bounds.Size[readout] == grid.Size[readout]
            );
        if (noise.Profile is { } profile && Spacing.Of(samples).AlongLines[profile.Axis] > 1)
            throw new InputException("noise_profile lies along an undersampled axis. It must lie along the readout.");
        return samples;
    }

    private SliceKernels[] FindKernels(SampleMask samples, HeadStart? headStart, Scratch memory)
    {
        using var scratch = new Scratch();
        NdArray kspace = part.Readout is { } readout
            ? new ReadoutStep(readout).Cartesian(part.KSpace, scratch)
            : part.KSpace;
        try
        {
            if (part.Reconstruction is { } given)
                return given.Kernels(kspace.AsCoilData("kspace"), samples, noise.Matrix, warnings, memory);
            var inPlane = new InPlaneGrappa(settings, samples, noise.Matrix, warnings, memory, headStart);
            return part.References is null
                ? [inPlane.Kernels(kspace, part.Calibration)]
                : new SliceGrappa(
                    settings,
                    part with
                    {
                        KSpace = kspace,
                    },
                    samples,
                    inPlane,
                    warnings,
                    memory
                ).Kernels();
        }
        catch (InputException error)
            when (error is not InputTypeException && warnings.AboutKSpace() is { Length: > 0 } cause)
        {
            throw new InputException(error.Marked + cause);
        }
    }

    private Plan MakePlan(Grid imaging, SliceKernels kernels, int slice, Scratch memory)
    {
        var plan = new Plan(imaging.WithShift(part.SliceShifts?[slice] ?? []));
        return plan.DisposedOnFailure(() =>
        {
            plan.State.Set(newNoise: noise);
            plan.State.SetSteps(kernels.Operators);
            Array.ForEach(kernels.Operators, taken => memory.Disown(taken));
            return plan;
        });
    }

    // Neither Walsh's weights nor the lag sums keep all threads busy on a small image, so the two run side by side.
    private CombinedCoils Combine(Plan plan, NdArray? coilImages, NdArray? given, Scratch owner)
    {
        CombinedCoils Combined() =>
            coilImages is null
                ? CombinedCoils.OfKSpace(settings.Combination, plan, part.KSpace, given, owner, settings.Phase)
                : CombinedCoils.Of(settings.Combination, plan, coilImages, given, owner, settings.Phase);
        void SumLags() => plan.State.Read(() => plan.State.Field(settings.Method));
        bool isWalshOfImage = settings.Combination == Combination.Adaptive && grid.Rank == 2;
        return isWalshOfImage ? WorkerPool.Meanwhile(SumLags, Combined) : Combined();
    }

    private Maps ComputeMaps(Plan plan, NdArray weights, Scratch owner)
    {
        var maps = new Maps { NoiseStd = owner.Map(grid.ImageShape), GFactor = owner.Map(grid.ImageShape) };
        plan.ComputeMaps(weights, maps, settings.Method);
        return maps;
    }
}
