namespace GrappaNoise.Native;

/// <summary>All that the Python and MATLAB bindings ask of the engine, by name.</summary>
internal static class BindingCalls
{
    public static object? Run(string function, Values given) =>
        function switch
        {
            "option_names" => SettingsReader.OptionNames.ToList<object?>(),
            "slice_axes" => SliceAxes.Find(given),
            "analysis_start" => AnalysisValues.Start(given.Group("request"), given.Flag("splits")),
            "analysis_continue" => AnalysisValues.Continue(AnalysisOf(given), given.Group("request"), AnswerOf(given)),
            "analysis_add" => AnalysisValues.Add(AnalysisOf(given), given.Group("request"), given.Group("result")),
            "result_examine_coil" => CoilCalls.Examine(given),
            _ when function.StartsWith("result_", StringComparison.Ordinal) => ResultCalls.Run(function, given),

            "protocol_prepare" => ProtocolValues.Prepare(given),
            "protocol_try" => ProtocolValues.Try(given.Group("baseline"), given.Group("protocol")),
            "protocol_ranking" => ProtocolValues.Rank(given),

            "plan_create" => PlanValues.Write(
                PlanValues.Create(given.Group("grid"), given.Group("settings")),
                given.Host
            ),
            "plan_set" => Done(() => PlanValues.Set(PlanOf(given), given.Group("settings"))),
            "plan_operator" => PlanValues.WholeOperator(PlanOf(given), given.Host),
            "plan_acceleration" => PlanOf(given).EffectiveAcceleration,
            "plan_maps" => PlanValues.Maps(PlanOf(given), given.Array("weights"), given),
            "plan_coil_maps" => PlanValues.Maps(PlanOf(given), null, given),
            "plan_covariance" => PlanValues.Covariance(PlanOf(given), given.Array("pixels"), given.Host),
            "plan_chi_maps" => PlanValues.ChiMaps(PlanOf(given), given.Array("coil_images"), given.Host),
            "plan_fill" => PlanValues.Fill(PlanOf(given), given.Array("kspace")),
            "plan_coil_images" => PlanValues.CoilImages(PlanOf(given), given.Array("kspace")),
            "plan_replica" => ReplicaValues.NoiseOf(ImageOf(given), given),
            "plan_color_noise" => PlanValues.ColorNoise(PlanOf(given), given.Array("white")),
            "plan_region_noise" => ResultValues.Write(LinearNoise.OfRegions([ImageOf(given)], [given.Array("region")])),
            "plan_pixel_covariance" => StepValues.PixelCovariance(ImageOf(given), given),

            "find_sampling" => StepValues.FindSampling(given),
            "calibrate" => StepValues.Calibrate(given),
            "combine" => PlanValues.Combine(given.Array("coil_images"), given.OptionalArray("weights")),
            "estimate_sensitivities" => SenseValues.EstimateSensitivities(given),
            "adaptive_weights" => StepValues.AdaptiveWeights(given),
            "sensitivity_weights" => StepValues.SensitivityWeights(given),
            "rss_weights" => StepValues.RssWeights(given.Array("coil_images")),
            "estimate_noise" => StepValues.EstimateNoise(given.Array("noise")),
            "estimate_noise_from_kspace" => StepValues.EstimateNoiseFromKSpace(given.Array("kspace")),

            "probe_create" => new ScanProbe(given.Array("kspace"), given.OptionalArray("mask"), given.Host),
            "probe_step" => given.Live<ScanProbe>("probe").Next(AnswerOf(given)),
            "probe_operator" => given.Live<ScanProbe>("probe").Operator(given.Host),
            "noisy_scan" => ReplicaValues.NoisyScan(given),
            "tally_create" => new ReplicaTally(given.Integer("replicas", 2) ?? 0),
            "tally_add" => Done(() => given.Live<ReplicaTally>("tally").Add(given.Array("image"))),
            "tally_maps" => StepValues.ReplicaMaps(given.Live<ReplicaTally>("tally"), given["exact"] as Values),
            "release" => Done(() => Handles.Destroy<IDisposable>(Handles.Number(given.Array("handle")), "handle")),
            "toolbox" => Toolbox(given),
            _ => Find(function)(given),
        };

    private static Func<Values, object?> Find(string function) =>
        FileCalls.Table.GetValueOrDefault(function)
        ?? ReportCalls.Table.GetValueOrDefault(function)
        ?? SavingCalls.Table.GetValueOrDefault(function)
        ?? CoilCalls.Table.GetValueOrDefault(function)
        ?? throw new InputException($"The engine has no function {function}.");

    private static object? Done(Action action)
    {
        action();
        return null;
    }

    private static Plan PlanOf(Values given) => given.Live<Plan>("plan");

    private static ScanAnalysis AnalysisOf(Values given) => given.Live<ScanAnalysis>("analysis");

    private static NdArray? AnswerOf(Values given) => given.Mentions("answer") ? given.Array("answer") : null;

    private static CombinedImage ImageOf(Values given) => new(PlanOf(given), given.Array("weights"));

    // "arrays" alternates names and arrays.
    private static List<object?> Toolbox(Values given)
    {
        NdArray ArrayOf(object?[] pair) =>
            pair[^1] as NdArray ?? throw new InputTypeException($"{pair[0]} must be an array of numbers.");

        // A host that has not checked the arrays itself puts each one's name before it.
        List<object?> listed = given.List("arrays");
        NdArray[] arrays = [.. listed.Chunk(listed is [string, ..] ? 2 : 1).Select(ArrayOf)];
        return [.. ToolboxFunctions.Call(given["name"] as string ?? "", arrays)];
    }
}
