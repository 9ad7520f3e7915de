namespace GrappaNoise.Reconstruction;

/// <summary>
/// Follows each pixel's dominant eigenvector from line to line of a block. From a neighbouring line's answer, one power
/// step is mostly enough. While it is, the next lines begin from the same start, and so share all but one line of their
/// windows' sums. A tile of pixels takes its steps together, whatever the vector width and the precision.
/// </summary>
internal sealed unsafe class WalshTracker<T>
    where T : unmanaged
{
    private const int MostSteps = 6;

    // A tile's first line has no neighbour to start from.
    private const int FirstSteps = 4;
    private const int MostLinesFromOneStart = 32;

    // In noise, a start must follow the window closely enough to find an object as soon as that enters it.
    private const int MostLinesInNoise = 3;

    // So short that the first step never passes for one that has converged.
    private const double FirstLength = 1e-4;

    // Windows with less than this share of the mean energy are outside the object, and get one step.
    private const double FaintShare = 0.01;

    // The largest eigenvalue counts as signal if it exceeds that of noise alone by this factor. GRAPPA's
    // noise is far from white in the coils, which raises it.
    private const double AboveNoise = 2;

    // With a few coils, noise alone has so large a share that nothing tells it from signal. Their steps cost little.
    private const double LargestTellingShare = 0.3;

    // The energy of all images is scaled to about 2⁶⁴, in the middle of a float's range for squares.
    private const int ExponentOfLength = 32;

    private readonly WalshWindow window;
    private readonly WalshLines<T> lines;
    private readonly NativeBuffer<T> states;
    private readonly WalshSetup<T> setup;

    public WalshTracker(
        CoilData<T> images,
        Int3 block,
        WalshWindow window,
        WalshMetric metric,
        double[] coilEnergies,
        Complex[]? reference,
        Scratch scratch
    )
    {
        this.window = window;
        int coils = images.Coils;
        Int3 width = window.Width;
        double energy = coilEnergies.Zip(metric.CoilScales, (sum, factor) => sum * factor * factor).Sum();
        double scale = energy > 0 ? Math.ScaleB(1, ExponentOfLength - Math.ILogB(Math.Sqrt(energy))) : 1;
        scale = typeof(T) == typeof(float) ? Math.Min(scale, float.MaxValue / metric.CoilScales.Max() / 2) : scale;
        double[] coilScales = Array.ConvertAll(metric.CoilScales, factor => scale * factor);
        lines = new WalshLines<T>(images, block, window, coilScales, scratch);

        NativeBuffer<ComplexOf<T>> inverse = scratch.Buffer<ComplexOf<T>>(coils * (coils + WalshSetup<T>.Overhang));
        Precision<T>.Convert(metric.Inverse.Entries, inverse.Span);
        int[] liveCoils =
        [
            .. Enumerable
                .Range(0, coils)
                .Where(coil => metric.CoilScales[coil] > 0)
                .OrderByDescending(coil => coilEnergies[coil]),
        ];

        // By the coils' strength, so that their order changes nothing.
        IEnumerable<double> firstStart = Enumerable
            .Range(0, coils)
            .Select(coil => liveCoils.Contains(coil) ? FirstLength / (1 + liveCoils.IndexOf(coil)) : 0);
        T* Narrowed(IEnumerable<double> values) =>
            scratch.Matrix<T>(1, coils, [.. values.Select(Precision<T>.Of)]).Data;

        (int Coil, Complex Factor)[] terms = ReferenceTerms(reference, metric, strongest: liveCoils[0]);
        NativeBuffer<ComplexOf<T>> factors = scratch.Buffer<ComplexOf<T>>(coils);
        foreach ((int coil, Complex factor) in terms)
            factors[coil] = Precision<T>.Of(factor);

        // Marchenko and Pastur: noise alone gives its largest eigenvalue about this share of the trace.
        double shareOfNoise = Math.Pow((1 / Math.Sqrt(liveCoils.Length)) + (1 / Math.Sqrt(width.Volume)), 2);
        setup = new WalshSetup<T>
        {
            Coils = coils,
            Width = width,
            Lanes = lines.Lanes,
            PlaneLines = lines.OfPlane,
            Inverse = inverse.Data,
            CoilScales = Narrowed(metric.CoilScales),
            InverseScales = Narrowed(metric.CoilScales.Select(factor => factor > 0 ? 1 / factor : 0)),
            FirstStart = Narrowed(firstStart),
            Tolerance = Precision<T>.Of(window.Tolerance),
            Reference = factors.Data,
            ReferenceCoils = (terms[0].Coil, terms[^1].Coil + 1),
            FaintestTrace = Precision<T>.Of(FaintShare * width.Volume * (energy * scale * scale) / images.Size.Volume),
            ShareOfSignal = Precision<T>.Of(shareOfNoise < LargestTellingShare ? AboveNoise * shareOfNoise : 0),
        };
        states = scratch.Buffer<T>(Simd.Tile * setup.StateLength);
    }

    /// <summary>
    /// Writes the weights of a block of the lattice at <paramref name="offset"/> into an array that starts at the pixel
    /// <paramref name="origin"/>.
    /// </summary>
    public void Run(Box block, Int3 offset, CoilData<T> output, Int3 origin) =>
        Simd<T>.Run(new BlockKernel(this, block, offset, output, origin));

    // The reference coil in the scaled coils, with a largest factor of magnitude 1.
    private static (int Coil, Complex Factor)[] ReferenceTerms(Complex[]? reference, WalshMetric metric, int strongest)
    {
        (int Coil, Complex Factor)[] terms =
        [
            .. from term in (reference ?? []).Index()
            where term.Item != 0 && metric.CoilScales[term.Index] > 0
            select (term.Index, term.Item / metric.CoilScales[term.Index]),
        ];
        if (terms.Length == 0)
            return [(strongest, 1)];
        double largest = terms.Max(term => term.Factor.Magnitude);
        return Array.ConvertAll(terms, term => (term.Coil, term.Factor / largest));
    }

    private void Track<TWide>(Box block, Int3 offset, int lane, CoilData<T> output, Int3 origin)
        where TWide : unmanaged, IWide<TWide, T>
    {
        int pixels = Math.Min(Simd.Tile, block.Size.C - lane);
        var registers = new WalshIteration<TWide, T>[(pixels + TWide.Count - 1) / TWide.Count];
        states.Span.Clear();
        for (int number = 0; number < registers.Length; number++)
            registers[number] = new(setup, states.Data + (number * TWide.Count * setup.StateLength));

        for (int a = 0; a < block.Size.A; a++)
        for (int turn = 0, sharing = 0; turn < block.Size.B; turn++)
        {
            // Back and forth, so that each line follows a neighbour.
            bool forth = a % 2 == 0;
            var at = new Int3(a, forth ? turn : block.Size.B - 1 - turn, lane);
            long position = output.Size.IndexOf(window.Pixel(block.Start + at, offset) - origin);
            int step = window.Step.C;
            lines.Reach<TWide>(at.B);
            Prefetcher.FetchRun(output.At(position), pixels * output.Coils * sizeof(ComplexOf<T>));
            int? newLine =
                sharing == 0 ? null
                : forth ? setup.Width.B - 1
                : 0;
            (Convergence reached, int steps) = Converge(
                registers,
                at,
                newLine,
                leastSteps: a == 0 && turn == 0 ? FirstSteps : 1
            );
            int mostLines = reached switch
            {
                Convergence.StartServes => MostLinesFromOneStart,
                Convergence.Settled => MostLinesInNoise,
                _ => 1,
            };
            sharing = steps > 1 ? 1 : sharing + 1;
            sharing = sharing < mostLines ? sharing : 0;
            for (int number = 0, first = 0; number < registers.Length; number++, first += TWide.Count)
                registers[number]
                    .Store(output.At(position + (first * step)), step, Math.Min(TWide.Count, pixels - first));
        }
    }

    private (Convergence Reached, int Steps) Converge<TWide>(
        WalshIteration<TWide, T>[] registers,
        Int3 corner,
        int? newLine,
        int leastSteps
    )
        where TWide : unmanaged, IWide<TWide, T>
    {
        for (int step = 1; ; step++)
        {
            Convergence worst = Convergence.StartServes;
            for (int number = 0; number < registers.Length; number++)
            {
                T* samples = lines.Plane(corner.A) + corner.C + (number * TWide.Count);
                if (step == 1 && newLine is int line)
                    registers[number].Spread(samples, corner.B, line);
                else
                    registers[number].Restart(samples, corner.B);
                lines.FetchAhead();
                Convergence own = registers[number].Step(isFirstOfLine: step == 1);
                lines.FetchAhead();
                worst = own > worst ? own : worst;
            }
            if ((step >= leastSteps && worst != Convergence.Unsettled) || step == MostSteps)
                return (worst, step);
        }
    }

    private readonly struct BlockKernel(
        WalshTracker<T> tracker,
        Box block,
        Int3 offset,
        CoilData<T> output,
        Int3 origin
    ) : IWideKernel<T>
    {
        public void Run<TWide>()
            where TWide : unmanaged, IWide<TWide, T>
        {
            tracker.lines.Begin(block, offset);
            for (int lane = 0; lane < block.Size.C; lane += Simd.Tile)
            {
                Execution.Poll();
                tracker.Track<TWide>(block, offset, lane, output, origin);
            }
        }
    }
}
