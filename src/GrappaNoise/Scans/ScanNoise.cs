namespace GrappaNoise.Scans;

/// <summary>Finds the noise of each part of a scan, and holds it against what the scan itself shows.</summary>
internal sealed class ScanNoise(Grid grid, IScanParts parts, Warnings warnings)
{
    // A receiver's noise does not change within a scan, so a few parts stand for the rest.
    private const int PartsPerAudit = 8,
        MostAudits = 3;

    // Fewer samples leave the covariance close to singular, or its level uncertain by more than an eighth.
    private const double LeastSamplesPerCoil = 1.5,
        LeastSamples = 16;

    // They tell the mean number of averages to a fraction of a percent.
    private const int SamplesForAverages = 1 << 16;

    private readonly NoiseAudit audit = new(grid.Rank, warnings);

    /// <summary>Those that are read whatever the source of the noise.</summary>
    public static int[] AuditedParts(int count)
    {
        int audits = Math.Min(1 + (count / PartsPerAudit), MostAudits);
        return [.. Enumerable.Range(0, audits).Select(nth => ((2 * nth) + 1) * count / (2 * audits))];
    }

    public PartNoise[] Find(NoiseSource source) =>
        source switch
        {
            GivenNoise given => Audited(new PartNoise(given.Model, 0), source, null),
            NoiseScanSamples scan => FromNoiseScan(scan),
            RepeatedScans repeats => Audited(FromRepeats(repeats.Samples), source, null),
            _ => FromScan(source.Profile),
        };

    // The model's variance where the scan's own noise was measured, over that of its covariance.
    private static double LevelOf(ReadoutProfile? profile, OwnNoise own) =>
        profile is not { Variances: var variances } ? 1
        : own.Readout == profile.Axis ? variances[(variances.Length / 4)..^(variances.Length / 4)].Average()
        : variances.Average();

    private static double Agreement(OwnNoise own, NoiseModel model) =>
        Math.Sqrt(own.Estimate.Covariance.Trace / (LevelOf(model.Profile, own) * model.Matrix.Trace));

    private PartNoise[] FromNoiseScan(NoiseScanSamples scan)
    {
        NdArray samples = RobustSamples.OfNoiseScan(scan.Samples);
        PartNoise found = PartNoise.Of(Measure(samples, samples.Shape[0] - 1, out _).Finished());
        NoiseSpectrum? filter = ReceiverFilter.Of(samples);
        double scale = scan.Scale * scan.Bandwidth / ReceiverFilter.Bandwidth(filter, scan.Bandwidth);
        return Audited(found with { Model = found.Model.Scaled(scale) }, scan, filter);
    }

    private PartNoise FromRepeats(NdArray repeats)
    {
        using var scratch = new Scratch();
        RobustSamples.RemoveDrift(repeats);
        UnstableRepeats? unstable = UnstableRepeats.Find(repeats, scratch);
        if (unstable is not null)
            NoiseWarnings.UnstableRepeats(warnings, unstable.Excess);
        NdArray samples = unstable?.Quiet ?? RobustSamples.OfRepeats(repeats);
        NoiseEstimate estimate = Measure(samples, (samples.Shape[0] - 1.0) * samples.Shape[1], out Complex[] pseudo);
        PartNoise found = PartNoise.Of((estimate with { Bias = unstable?.Bias ?? 0 }).Finished());

        // Too few samples for the covariance are too few for the pseudo-covariance.
        return estimate.HasFewSamples
            ? found
            : found with
            {
                Model = new NoiseModel(grid.Coils, found.Model.Covariance, pseudo),
            };
    }

    private NoiseEstimate Measure(NdArray samples, double independent, out Complex[] pseudo)
    {
        int coils = grid.Coils;
        var covariance = new Complex[coils * coils];
        pseudo = new Complex[coils * coils];
        NoiseEstimation.FromSamples(samples, NdArray.Of(covariance, coils, coils), NdArray.Of(pseudo, coils, coils));
        if (independent < Math.Max(LeastSamplesPerCoil * coils, LeastSamples))
            warnings.FewNoiseSamples(independent + 1, coils);
        return new NoiseEstimate(CoilMatrix.Square(coils, covariance), independent);
    }

    /// <summary>The same noise for all parts, each with the agreement of the nearest one that was examined.</summary>
    private PartNoise[] Audited(PartNoise noise, NoiseSource source, NoiseSpectrum? ofNoiseScan)
    {
        NoiseModel given = noise.Model;
        int[] numbers = AuditedParts(parts.Count);
        int audits = numbers.Length;

        // With any other source, the scan's own estimate also gives the profile.
        Effort effort = source is GivenNoise { IsPlaceholder: false, Profile: null } ? Effort.Confirming : Effort.Plain;
        Examined?[] examined = Array.ConvertAll(numbers, number => TryExamine(number, source, given, effort));

        // A covariance alone means white noise.
        ReadoutProfile? profile = source.Profile
            ?? (source is GivenNoise ? null : ProfileOf(examined[audits / 2]?.Own, ofNoiseScan));
        NoiseModel model = noise.Model.WithProfile(profile);
        if (source is RepeatedScans && source.Profile is null && profile is not null)
            model = model.Scaled(1 / profile.Variances.Average());
        noise = noise with { Model = model };

        PartNoise Compared(Examined? part, int number)
        {
            if (part is not { Own: var own })
                return noise;
            PartNoise compared = noise with { Agreement = Agreement(own, model) };
            if (!part.IsStationary || NoiseAudit.Passes(own, compared, source))
                return compared;

            // Only a disagreement is worth the time that the estimate takes to check itself.
            own = TryExamine(number, source, given, Effort.Checked)?.Own ?? own;
            own = own with { Estimate = own.Estimate.Judged() };
            bool canTell = audit.Compare(own, compared, source);
            return canTell ? compared : noise;
        }
        PartNoise[] compared = [.. examined.Zip(numbers, Compared)];
        return [.. Enumerable.Range(0, parts.Count).Select(part => compared[(int)((long)part * audits / parts.Count)])];
    }

    private PartNoise[] FromScan(ReadoutProfile? given)
    {
        int middle = parts.Count / 2;
        Examined typical = Examine(middle, null, Effort.Checked, blind =>
            given is null ? blind.Examine(Kept()) : blind.Measure(given.Axis)
        );
        ReadoutProfile? profile = given ?? ProfileOf(typical.Own, null);

        // What is no k-space has its own warning, and a simulation without noise needs none.
        bool needsDoubt = typical is { ShowsObject: true, Own.Residual: not { IsNoiseless: true } };
        NoiseEstimate Estimate(int part)
        {
            OwnNoise own = (
                part == middle
                    ? typical
                    : Examine(part, null, Effort.Checked, blind => blind.Measure(typical.Own.Readout))
            ).Own;
            return own.Estimate.Scaled(1 / LevelOf(given, own));
        }

        NoiseEstimate[] estimates = [.. Enumerable.Range(0, parts.Count).Select(Estimate)];
        NoiseEstimate[] pooled = NoiseEstimate.Pooled(estimates);
        PartNoise Finished(NoiseEstimate shared)
        {
            NoiseEstimate estimate = shared.Finished();
            if (estimate.IsDoubtful && needsDoubt)
                NoiseWarnings.Uncertain(warnings, estimate.Uncertainty);
            PartNoise noise = PartNoise.Of(estimate);
            return noise with { Model = noise.Model.WithProfile(profile) };
        }
        Dictionary<NoiseEstimate, PartNoise> finished = pooled.Distinct().ToDictionary(each => each, Finished);
        return
        [
            .. estimates.Zip(pooled, (own, shared) =>
                finished[shared] with
                {
                    Agreement = Math.Sqrt(own.Covariance.Trace / shared.Covariance.Trace),
                }
            ),
        ];
    }

    private ReadoutProfile? ProfileOf(OwnNoise? own, NoiseSpectrum? ofNoiseScan) =>
        own is { Readout: int axis } && ReceiverFilter.Choose(own, ofNoiseScan, Kept()[axis]) is { } spectrum
            ? new ReadoutProfile(axis, spectrum.Profile(grid.Size[axis]))
            : null;

    // The share of the field of view that the image keeps along each axis.
    private double[] Kept() => Array.ConvertAll(grid.Axes, axis => (double)axis.Pixels / axis.Period);

    private Examined? TryExamine(int number, NoiseSource source, NoiseModel given, Effort effort)
    {
        try
        {
            return Examine(number, given, effort, blind =>
                source.Profile is { } profile ? blind.Measure(profile.Axis) : blind.Examine(Kept())
            );
        }
        catch (InputException)
        {
            // The scan is too small for an estimate, or has a fault that its analysis will name.
            return null;
        }
    }

    /// <summary>The noise of a part, from that part alone.</summary>
    private Examined Examine(int number, NoiseModel? given, Effort effort, Func<BlindNoise, OwnNoise> measure)
    {
        using var scratch = new Scratch();
        ScanPart part = parts.Read(number, scratch);
        NdArray data = part.KSpace.AsCoilData("kspace");
        SampleEnergies energies = part.MeasureEnergies(scratch);
        using SampleMask samples = SampleMask.OfScan(part.KSpace, part.Mask, energies);
        bool checks = effort == Effort.Checked;
        var blind = new BlindNoise(data, samples, energies)
        {
            ReadoutAxis = parts.ReadoutAxis,
            Checks = checks,
            Expected = effort == Effort.Confirming ? given?.Matrix.Trace : null,
        };
        OwnNoise own = measure(blind);

        // Signal only ever raises an estimate.
        if (
            parts.ReadRampSampled(number, scratch) is { Readout: { } readout, KSpace: var raw }
            && RegriddedNoise.Estimate(raw.AsCoilData("kspace"), readout, samples, energies, checks) is { } regridded
            && regridded.Covariance.Trace < own.Estimate.Covariance.Trace
        )
            own = own with { Estimate = regridded };
        Averages? averages = grid.WithAverages(part.Averages).Averages;

        // What is no k-space of an object has a fault that its analysis will name, or no image to be wrong about.
        bool showsObject = KSpaceCheck.ShowsObject(part.KSpace, energies, samples);
        bool isStationary =
            showsObject && audit.IsStationary(own, samples, hasUnequalAverages: averages is not null, given);
        if (averages is null)
            return new Examined(own, showsObject, isStationary);

        // The estimate is of the outer samples, but the covariance is that of one acquisition.
        Int3[] spread = Stencil.Spread(samples.IsAcquired, samples.Bounds, SamplesForAverages);
        double share = Stencil.OuterHalf(spread, samples.Bounds).Average(averages.Share);
        NoiseEstimate ofOne = own.Estimate.Scaled(1 / (share > 0 ? share : 1));
        return new Examined(own with { Estimate = ofOne }, showsObject, isStationary);
    }

    /// <summary>How much time an estimate of a part's own noise is worth.</summary>
    private enum Effort
    {
        /// <summary>A quick estimate does if it confirms the given noise.</summary>
        Confirming,
        Plain,

        /// <summary>The estimate measures its own bias.</summary>
        Checked,
    }

    /// <summary>A part's own noise, which is fit to judge a model by if it is stationary.</summary>
    private sealed record Examined(OwnNoise Own, bool ShowsObject, bool IsStationary);
}
