namespace GrappaNoise.Analyses;

/// <summary>The arrays of a result, by the names that all hosts give them. The map of a single part is a view.</summary>
internal static class ResultArrays
{
    /// <summary>Those that C and .NET hold, in the order of a C bundle.</summary>
    public static string[] Names { get; } =
    [
        "image",
        "noise_std",
        "g_factor",
        "snr",
        "sigma_eff",
        "l_eff",
        "weights",
        "r_eff",
        "noise_cov",
        "noise_uncertainty",
        "noise_agreement",
        "noise_profile",
        "kernel_error",
        "compression_loss",
        "series",
        "leakage",
        "monte_carlo_error",
    ];

    /// <summary>Null if the result has none. Of a series, "image" and "snr" are those of the analysed frame.</summary>
    public static NdArray? Find(this ScanResult result, string name, Scratch owner)
    {
        NdArray? Joined(Func<PartResult, NdArray?> map, bool hasCoils = false) => result.Joined(map, owner, hasCoils);
        NdArray Stacked(Func<PartResult, NdArray> value) =>
            owner.Adopt(result.Layout.Stack(result.Parts.Length, part => value(result.Parts[part])));
        NdArray Numbers(Func<PartResult, double> value) => Stacked(part => NdArray.Of(new[] { value(part) }).Arrange());

        return name switch
        {
            "image" => Joined(part => part.Image),
            "noise_std" => Joined(part => part.NoiseStd),
            "g_factor" => Joined(part => part.GFactor),
            "snr" => Snr(result, owner),
            "sigma_eff" => Joined(part => part.SigmaEff),
            "l_eff" => Joined(part => part.LEff),
            "weights" => Joined(part => part.Weights, hasCoils: true),
            "r_eff" => Numbers(part => part.Reconstruction.EffectiveAcceleration),
            "noise_cov" => Stacked(part => part.Noise!.Covariance),
            "noise_uncertainty" => Numbers(part => part.Noise!.Uncertainty),
            "noise_agreement" => Numbers(part => part.Noise!.Agreement),
            "noise_profile" => Joined(part => part.Noise!.Profile),
            "kernel_error" => Numbers(part => part.KernelError),
            "monte_carlo_error" => Numbers(part => part.MonteCarloError),
            "compression_loss" => Numbers(part => part.CompressionLoss),
            "series" => result.Series,
            "leakage" => result.Leakage(owner),
            "object_mask" => result.KnownObject ?? FindObject(result, owner),
            _ => throw new InputException($"name is '{name}'; expected one of: {string.Join(", ", Names)}."),
        };
    }

    /// <summary>An array of each part as one with the user's axes, or null if the parts have none.</summary>
    public static NdArray? Joined(
        this ScanResult result,
        Func<PartResult, NdArray?> map,
        Scratch owner,
        bool hasCoils = false
    )
    {
        if (map(result.Parts[0]) is null)
            return null;
        NdArray joined = result.Layout.Join([.. result.Parts.Select(map).OfType<NdArray>()], hasCoils);
        return result.Parts.Length > 1 ? owner.Adopt(joined) : joined;
    }

    private static NdArray FindObject(ScanResult result, Scratch owner)
    {
        using var scratch = new Scratch();
        return owner.Adopt(ObjectMask.Of(result.Find("image", scratch)!, result.Slices));
    }

    private static NdArray Snr(ScanResult result, Scratch owner)
    {
        var all = new JoinedImages(result.Layout, frames: 1, owner);
        foreach ((int number, PartResult part) in result.Parts.Index())
        {
            all.Put(number, 0, part.NoiseStd);
            NdArray snr = result.Maps.PartOf(all.Whole!, number);
            PixelMaps.Update(snr, part.Image, (std, pixel) => PixelMaps.Ratio(pixel.Magnitude, std));
        }
        return all.Whole!;
    }
}
