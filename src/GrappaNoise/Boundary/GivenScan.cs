namespace GrappaNoise.Boundary;

/// <summary>A scan with the options of its analysis, as a caller names them. It only views the caller's arrays.</summary>
internal sealed class GivenScan : IScanParts
{
    // In fields of view. A larger shift was surely meant in pixels.
    private const double MostShift = 8;

    private readonly Values options;
    private readonly ReadoutOptions? readout;
    private readonly NdArray? sliceShifts;
    private readonly Values? givenOperator;
    private readonly ReplicaSettings replicas;

    // The repetition of a series that is analysed.
    private readonly int frame;

    // An array for each slice, or a single one.
    private readonly Dictionary<string, NdArray[]> aligned = [];

    // Of a single image, from the search for its noise until its analysis.
    private HeadStart? headStart;
    private SampleEnergies? energies;

    /// <summary>What the engine will simulate, such as slices, counts as given.</summary>
    public GivenScan(Values options, params string[] simulated)
        : this(options, knownFrame: null, simulated) { }

    public GivenScan(Values options, int? knownFrame, params string[] simulated)
    {
        OptionTable.Check(options, simulated);
        this.options = options;
        options.StartWatching();
        Layout = ScanLayout.Of(options.Array("kspace").Shape, options);
        Limits.CheckGrid(Layout.Matrix, "kspace");
        Limits.Check(Layout.Coils, 1, Limits.Coils, "The number of coils of kspace");
        Settings = SettingsReader.Read(options, GridValues.Read(options, Layout), Layout);
        readout = ReadoutOptions.Read(options, Layout, Settings.Grid);
        sliceShifts = options.OptionalArray("slice_shifts");
        givenOperator = OptionTable.Holds("reconstruction=linear", options) ? options.Group("reconstruction") : null;
        replicas = ReplicaValues.SettingsOf(options);
        OptionTable.RefuseUnread(options, options.StopWatching());

        if (readout is not null)
            Settings.Circular[readout.Axis] = true;
        frame = knownFrame ?? FindFrame();
        Align("kspace", Content.Coils);
        foreach (Option option in OptionTable.All.Where(option => options.Has(option.Name)))
        {
            if (option.PartContent is Content content && !option.IsChoice(options[option.Name]))
                Align(option.Name, content);
        }
        RequireSameDirections();
    }

    public ScanLayout Layout { get; }

    public AnalysisSettings Settings { get; }

    public int Frame => frame;

    /// <summary>The part whose samples were read last, which an error then concerns.</summary>
    public int? LastRead { get; private set; }

    public int Count => Layout.Parts;

    public int? ReadoutAxis => readout?.Axis;

    /// <summary>The length of the result's axis of slices, if it has one. A function tells only once it was probed.</summary>
    public int? Slices => aligned.GetValueOrDefault("slices")?.Length ?? givenOperator?.Integer("slices", 1);

    public ScanPart Read(int number, Scratch owner)
    {
        ScanPart part = ReadAsGiven(number, owner);
        if (Each("navigators", number) is not [NdArray navigators])
            return part;

        // A delay of the gradient shifts the raw samples of a line, on the ramps as on the flat top.
        Readout shifting = readout!.WithoutRegridding(part.KSpace, Each("reversed_lines", number)?[0]);
        var step = new ReadoutStep(shifting.Corrected(navigators, Layout.Coils, "navigators"));
        return part with { KSpace = step.Cartesian(part.KSpace, owner) };
    }

    public ScanPart? ReadRampSampled(int number, Scratch owner)
    {
        if (readout is not { HasPositions: true })
            return null;
        ScanPart part = ReadAsGiven(number, owner);
        return part with { Readout = readout.OfScan(part.KSpace, name => Each(name, number)) };
    }

    public SharedFindings FindShared(Warnings warnings)
    {
        using var scratch = new Scratch();
        if (frame > 0)
            warnings.BeginsWithNoise(frame);
        if (options.OptionalArray("averages") is { } averages && Frames(averages) > 1)
            SeriesAverages.Check(averages, Layout.SeriesAxis!.Value, frame, warnings);
        NoiseSource source = new NoiseReader(options, Layout, warnings, scratch).Read();
        var survey = new PhaseSurvey(this, scratch);
        PartNoise[] noise = new ScanNoise(Settings.Grid, survey, warnings).Find(source);
        return new SharedFindings(source.Name, noise, frame) { Phase = survey.Reference(Settings, noise, Slices ?? 1) };
    }

    /// <summary>Meanwhile it calibrates a single image that is in memory. That work belongs to the owner.</summary>
    public SharedFindings FindSharedWithHeadStart(Warnings warnings, Scratch owner)
    {
        bool isPlainGrappa = readout is null && Slices is null && !options.Has("reconstruction");
        bool isAtHand = Layout.ImageAxes.Length == 0 && aligned["kspace"][0].Stored is null;
        if (Count > 1 || !isPlainGrappa || !isAtHand || !HeadStart.Suits(Settings))
            return FindShared(warnings);
        energies = ReadAsGiven(0, owner).MeasureEnergies(owner);
        ScanPart part = ReadAsGiven(0, owner);
        return WorkerPool.Meanwhile(
            () => headStart = HeadStart.Try(Settings, part) is { } made ? owner.Own(made) : null,
            () => FindShared(warnings)
        );
    }

    /// <summary>The results of each slice of a part, which belong to <paramref name="owner"/>.</summary>
    public PartResult[] Analyse(int number, SharedFindings shared, Warnings warnings, Scratch owner)
    {
        using var scratch = new Scratch();
        PartAnalysisInput input = InputOf(number, Slices, shared, warnings, scratch);
        using SampleEnergies? measured = energies;
        (HeadStart? done, headStart, energies) = (headStart, null, null);
        return Settings.Method == Method.Replicas
            ? OwnReplicas.Analyse(input, replicas, warnings, owner)
            : input.Analyse(warnings, owner, done);
    }

    /// <summary>The dialogue in which the user's function reconstructs the replicas of a part.</summary>
    public ReplicaInquiry Replicate(int number, SharedFindings shared)
    {
        using var scratch = new Scratch();
        var warnings = new Warnings();
        int? slices = Slices ?? sliceShifts?.LengthOf(0);
        PartAnalysisInput input = InputOf(number, slices, shared, warnings, scratch);
        return new ReplicaInquiry(new FunctionReplicas(input, replicas, warnings), Layout, number, slices);
    }

    /// <summary>The arrays of a scan that holds only one part, for a host that has it analysed elsewhere.</summary>
    public Values Select(int part) =>
        Values.Build(arrays =>
        {
            foreach ((string name, NdArray[] bySlice) in aligned)
            {
                List<object?> selected = [.. bySlice.Select(array => Layout.Select(array, part))];
                arrays[name] = HasSliceAxis(name) ? selected : selected[0];
            }
        });

    private PartAnalysisInput InputOf(
        int number,
        int? slices,
        SharedFindings shared,
        Warnings warnings,
        Scratch scratch
    )
    {
        ScanPart part = ReadAsGiven(number, scratch) with { SliceShifts = SliceShifts(slices ?? 1) };
        if (readout is not null)
            part = readout.Describe(part, name => Each(name, number), warnings, scratch);
        if (part.CoilMaps is { } maps && slices is not null && maps.Length != slices)
            throw new InputException(
                $"{(aligned.ContainsKey("combine") ? "combine" : "sensitivities")} needs an axis for the slices, where the "
                    + "result has it. With a function, also give slice_shifts."
            );
        if (givenOperator is not null)
            part = part with { Reconstruction = OperatorValues.ReadGiven(givenOperator, Settings.Grid) };
        return new PartAnalysisInput(Settings with { Phase = shared.Phase }, part, shared.Noise[number].Model);
    }

    /// <summary>The samples of a part, with any axes that are already transformed taken back to k-space.</summary>
    private ScanPart ReadAsGiven(int number, Scratch owner)
    {
        LastRead = number;
        NdArray[]? InKSpace(string name) => Each(name, number)?.Select(part => Layout.ToKSpace(part, owner)).ToArray();
        return new ScanPart(InKSpace("kspace")![0])
        {
            Calibration = InKSpace("calib")?[0],
            Mask = Each("mask", number)?[0],
            Averages = Each("averages", number)?[0].At(Settings.Grid.Rank, 0),
            References = InKSpace("slices"),
            CoilMaps = Each("combine", number) ?? Each("sensitivities", number),
            Energies = energies,
        };
    }

    private void Align(string name, Content content) =>
        aligned[name] = Array.ConvertAll(BySlice(name), array => Layout.Align(OneFrame(array, frame), name, content));

    private NdArray[]? Each(string name, int part) =>
        aligned.TryGetValue(name, out NdArray[]? arrays)
            ? Array.ConvertAll(arrays, array => Layout.PartOf(array, part))
            : null;

    private double[][]? SliceShifts(int slices)
    {
        if (sliceShifts?.Real("slice_shifts") is not { } given)
            return null;
        int columns = given.LengthOf(1) == Layout.OtherAxes.Length ? Layout.OtherAxes.Length : Settings.Grid.Rank;
        string meaning = $"a row for each of the {slices} slices and a column for each k-space axis";
        Complex[] entries = given.Shaped("slice_shifts", meaning, slices, columns).FiniteValues("slice_shifts");
        if (entries.Any(entry => Math.Abs(entry.Real) > MostShift))
            throw new InputException("slice_shifts is in fields of view, such as 1/3, and not in pixels.");
        return [.. entries.Select(entry => entry.Real).Chunk(columns).Select(row => Layout.OfKSpaceAxes(row)!)];
    }

    private int Frames(NdArray array) =>
        Layout.SeriesAxis is int axis && array.Rank == Layout.Shape.Length && array.Length > 0 ? array.Shape[axis] : 1;

    private NdArray OneFrame(NdArray array, int index) =>
        Frames(array) > 1 ? array.Slice(Layout.SeriesAxis!.Value, Math.Min(index, Frames(array) - 1), 1) : array;

    // A slice may lie outside the object, so up to three are asked.
    private int FindFrame()
    {
        NdArray series = options.Array("kspace");
        int? InPart(int part) =>
            SignalFrame.Find(Frames(series), (index, owner) =>
                Layout.ToKSpace(Layout.PartOf(OneFrame(series, index), part), owner)
            );
        int[] parts = Frames(series) > 1 ? [Count / 2, Count / 4, 3 * Count / 4] : [];
        return parts.Distinct().Select(InPart).FirstOrDefault(found => found is not null) ?? 0;
    }

    // Repetitions share one reconstruction, and so must share the lines that it reverses.
    private void RequireSameDirections()
    {
        if (options.OptionalArray("reversed_lines") is not { } flags || Frames(flags) == 1)
            return;
        int readoutAxis = Layout.KSpaceAxes.Single(axis => Layout.GridAxis(axis) == readout!.Axis);
        flags = flags.Slice(readoutAxis, 0, 1).Slice(Layout.CoilAxis, 0, 1);
        Complex[] first = OneFrame(flags, 0).ToComplex();
        if (
            Enumerable
                .Range(1, Frames(flags) - 1)
                .Any(index => !OneFrame(flags, index).ToComplex().SequenceEqual(first))
        )
            throw new InputException(
                "reversed_lines changes from one repetition to the next. Name their axis in batch_axes, not in series_axis."
            );
    }

    private bool HasSliceAxis(string name) =>
        name != "kspace"
        && OptionTable.Named(name).IsPerSlice
        && (options.Has("slices") || sliceShifts?.LengthOf(0) > 1);

    private NdArray[] BySlice(string name)
    {
        if (!HasSliceAxis(name))
            return [options.Array(name)];
        if (options[name] is List<object?>)
            return
            [
                .. options.Arrays(name).Select(array => array ?? throw new InputException($"{name} lacks a slice.")),
            ];
        NdArray all = options.Array(name);
        bool slicesLast = options.Host.IsColumnMajor;
        if (all.Rank < Layout.KSpaceAxes.Length + 2 || all.Length == 0)
            throw new InputException(
                $"{name} is {NdArray.Describe(all.Shape)}; it needs the axes of kspace, and "
                    + $"{(slicesLast ? "after" : "before")} them one for the slices."
            );
        int axis = slicesLast ? all.Rank - 1 : 0;
        return [.. Enumerable.Range(0, all.Shape[axis]).Select(slice => all.At(axis, slice))];
    }
}
