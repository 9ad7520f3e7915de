using System.Runtime.CompilerServices;

namespace GrappaNoise.Reconstruction;

/// <summary>How far the pixels have come after a power step, from the best to the worst.</summary>
internal enum Convergence
{
    StartServes,

    /// <summary>Some pixel is too noisy to tell, so the start must not grow old.</summary>
    Settled,
    Unsettled,
}

/// <summary>
/// Power iteration with a pixel in each lane. A step, s = Σ x (xᴴ w) over the window and then w = Γ⁻¹ s, needs no
/// covariance matrix of the signal.
/// </summary>
internal unsafe struct WalshIteration<TWide, T>
    where TWide : unmanaged, IWide<TWide, T>
    where T : unmanaged
{
    // Steps that each leave up to half of the angle still have, in all, twice the next one's angle to go.
    private const double SquaredTailOfSteps = 4;

    // Just above the smallest float whose reciprocal is finite.
    private const double SmallestDivisor = 1e-36;

    private readonly WalshSetup<T> setup;
    private readonly int coils;
    private readonly WideComplex<TWide, T>* start,
        direction,
        sensitivity,
        spare;

    // For each line of the window: its part of s, and then its parts of Σ |xᴴ w|² and of the trace, as Re and Im.
    private readonly WideComplex<TWide, T>* parts;
    private TWide lastTurn,
        hasDirection,
        lastGain;

    public WalshIteration(WalshSetup<T> setup, T* state)
    {
        (this.setup, coils) = (setup, setup.Coils);
        start = (WideComplex<TWide, T>*)state;
        direction = start + coils;
        sensitivity = direction + coils + WalshSetup<T>.Overhang;
        spare = sensitivity + coils + WalshSetup<T>.Overhang;
        parts = spare + coils;
    }

    /// <summary>Takes the last answer at wᴴ Γ w = 1 as the start, and spreads it over the whole window.</summary>
    public readonly void Restart(T* window, int firstLine)
    {
        TWide toUnit = TWide.SquareRoot(Inverse(lastGain));
        for (int coil = 0; coil < coils; coil++)
        {
            start[coil] = direction[coil].Times(toUnit);
            start[coil].Re += TWide.Broadcast(setup.FirstStart[coil]) * (Constant(1) - hasDirection);
        }
        for (int line = 0; line < setup.Width.B; line++)
            Spread(window, firstLine, line);
    }

    /// <summary>Sets the part of one line of the window, summed over its planes.</summary>
    public readonly void Spread(T* window, int firstLine, int line)
    {
        WideComplex<TWide, T>* part = parts + ((firstLine + line) % setup.Width.B * (coils + 1));
        new Span<WideComplex<TWide, T>>(part, coils + 1).Clear();
        int place = (firstLine + line) % setup.PlaneLines;
        for (int plane = 0; plane < setup.Width.A; plane++)
        {
            T* samples = window + (((plane * setup.PlaneLines) + place) * setup.LineLength);
            part[coils].Re += AddLine(samples, part);
            for (int lane = 0; lane < setup.Width.C; lane++)
                part[coils].Im += TWide.Load(samples + (2 * coils * setup.Lanes) + lane);
        }
    }

    public Convergence Step(bool isFirstOfLine)
    {
        (TWide trace, TWide quotient) = AddParts();
        (TWide energy, TWide gain) = Whiten();
        TWide one = Constant(1);

        // The step turned s by this squared angle. It leaves at most the other eigenvalues' share of that, and
        // about as much less as it turned less than the step before.
        TWide turn = one - (quotient * quotient * Inverse(gain));
        TWide share = energy * Inverse(quotient);
        TWide rest = (one - share) * Inverse(share);

        // Where noise has most of the trace, what is left spreads over all coils, and changes σ that much less.
        TWide tolerance = TWide.Broadcast(setup.Tolerance) * Inverse(share * share);
        TWide unsettled = TWide.WhereAbove(turn, tolerance, TWide.WhereAbove(turn * rest * rest, tolerance, one));
        if (!isFirstOfLine)
            unsettled = TWide.WhereAbove(Constant(SquaredTailOfSteps) * turn * turn, tolerance * lastTurn, unsettled);
        (lastTurn, lastGain) = (turn, gain);

        // A start at right angles to all samples leaves nothing, and the next step starts afresh.
        hasDirection = TWide.WhereAbove(gain, Constant(SmallestDivisor), one);
        TWide lost = TWide.WhereAbove(trace, Constant(SmallestDivisor), one - hasDirection);

        TWide bright = TWide.WhereAbove(trace, TWide.Broadcast(setup.FaintestTrace), one);
        TWide withSignal = TWide.WhereAbove(share, TWide.Broadcast(setup.ShareOfSignal), bright);
        if (Any((unsettled * withSignal) + lost))
            return Convergence.Unsettled;
        return Any(bright - withSignal) ? Convergence.Settled : Convergence.StartServes;
    }

    /// <summary>
    /// Writes the multiple of w with wᴴ s = 1, where s has length 1 in the coils' own scales and a reference coil that
    /// is real and not negative. Where there is no signal, w is zero.
    /// </summary>
    public readonly void Store(ComplexOf<T>* output, int step, int pixels)
    {
        TWide energy = default;
        for (int coil = 0; coil < coils; coil++)
            energy += sensitivity[coil].Times(TWide.Broadcast(setup.InverseScales[coil])).NormSquared();
        WideComplex<TWide, T> reference = default;
        for (int coil = setup.ReferenceCoils.Start; coil < setup.ReferenceCoils.Stop; coil++)
            reference.AddProduct(WideComplex<TWide, T>.Broadcast(setup.Reference + coil), sensitivity[coil]);
        TWide toUnit = TWide.SquareRoot(Inverse(reference.NormSquared()));
        WideComplex<TWide, T> phase = reference.Times(toUnit);
        phase.Re += Constant(1) - TWide.WhereAbove(toUnit, default, Constant(1));
        WideComplex<TWide, T> factor = phase.Times(TWide.SquareRoot(energy) * Inverse(lastGain));
        WideComplex<TWide, T>* from = direction,
            to = spare;
        foreach (T scale in new ReadOnlySpan<T>(setup.CoilScales, coils))
            *to++ = factor.ConjugateTimes(*from++).Times(TWide.Broadcast(scale));
        Transposition.Turn((T*)spare, TWide.Count, (T*)output, 2 * coils * step, 2 * coils, pixels);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TWide Constant(double value) => TWide.Broadcast(Precision<T>.Of(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TWide Inverse(TWide x) => TWide.WhereAbove(x, Constant(SmallestDivisor), Constant(1) / x);

    private static bool Any(TWide flags) => Precision<T>.ToDouble(flags.Sum()) > 0;

    /// <summary>Sets s, and returns the trace and Σ |xᴴ w|². Both sums are divided by the trace.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly (TWide Trace, TWide Quotient) AddParts()
    {
        nint nextPart = coils + 1;
        WideComplex<TWide, T>* stop = parts + (setup.Width.B * nextPart);
        WideComplex<TWide, T> totals = default;
        for (WideComplex<TWide, T>* part = parts; part < stop; part += nextPart)
            totals += part[coils];
        TWide perTrace = Inverse(totals.Im);
        for (int coil = 0; coil < coils; coil += 4)
        {
            WideComplex<TWide, T> s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            for (WideComplex<TWide, T>* part = parts + coil; part < stop; part += nextPart)
            {
                s0 += part[0];
                s1 += part[1];
                s2 += part[2];
                s3 += part[3];
            }
            WideComplex<TWide, T>* s = sensitivity + coil;
            s[0] = s0.Times(perTrace);
            s[1] = s1.Times(perTrace);
            s[2] = s2.Times(perTrace);
            s[3] = s3.Times(perTrace);
        }
        return (totals.Im, totals.Re * perTrace);
    }

    /// <summary>Adds Σ x (xᴴ w) along a line of the window, and returns Σ |xᴴ w|².</summary>
    private readonly TWide AddLine(T* samples, WideComplex<TWide, T>* part)
    {
        // More than five complex sums would leave no register for their factors.
        TWide sum = default;
        int left = setup.Width.C;
        for (; left >= 4 && left != 5; left -= 4, samples += 4)
            sum += AddSamples<Count4>(samples, part);
        if (left == 5)
            return sum + AddSamples<Count5>(samples, part);
        if (left == 3)
            return sum + AddSamples<Count3>(samples, part);
        for (; left > 0; left--, samples++)
            sum += AddSamples<Count1>(samples, part);
        return sum;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly TWide AddSamples<TCount>(T* samples, WideComplex<TWide, T>* part)
        where TCount : ICount
    {
        (nint imaginary, nint nextCoil) = (setup.Lanes, 2 * setup.Lanes);
        T* x = samples;
        WideComplex<TWide, T> c0 = default,
            c1 = default,
            c2 = default,
            c3 = default,
            c4 = default;
        for (WideComplex<TWide, T>* next = start, stop = start + coils; next < stop; next++, x += nextCoil)
        {
            WideComplex<TWide, T> w = *next;
            c0.AddConjugateProduct(WideComplex<TWide, T>.Load(x, imaginary), w);
            if (TCount.Value == 1)
                continue;
            c1.AddConjugateProduct(WideComplex<TWide, T>.Load(x + 1, imaginary), w);
            c2.AddConjugateProduct(WideComplex<TWide, T>.Load(x + 2, imaginary), w);
            if (TCount.Value > 3)
                c3.AddConjugateProduct(WideComplex<TWide, T>.Load(x + 3, imaginary), w);
            if (TCount.Value > 4)
                c4.AddConjugateProduct(WideComplex<TWide, T>.Load(x + 4, imaginary), w);
        }
        x = samples;
        for (WideComplex<TWide, T>* s = part, stop = part + coils; s < stop; s++, x += nextCoil)
        {
            WideComplex<TWide, T> sum = *s;
            sum.AddProduct(WideComplex<TWide, T>.Load(x, imaginary), c0);
            if (TCount.Value > 1)
            {
                sum.AddProduct(WideComplex<TWide, T>.Load(x + 1, imaginary), c1);
                sum.AddProduct(WideComplex<TWide, T>.Load(x + 2, imaginary), c2);
            }
            if (TCount.Value > 3)
                sum.AddProduct(WideComplex<TWide, T>.Load(x + 3, imaginary), c3);
            if (TCount.Value > 4)
                sum.AddProduct(WideComplex<TWide, T>.Load(x + 4, imaginary), c4);
            s->Re = sum.Re;
            s->Im = sum.Im;
        }
        return c0.NormSquared() + c1.NormSquared() + c2.NormSquared() + c3.NormSquared() + c4.NormSquared();
    }

    /// <summary>Sets w to Γ⁻¹ s. Returns ‖s‖² and sᴴ Γ⁻¹ s.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly (TWide Energy, TWide Gain) Whiten()
    {
        nint nextRow = coils;
        for (int row = 0; row < coils; row += 3)
        {
            GaussSum<TWide, T> w0 = default,
                w1 = default,
                w2 = default;
            ComplexOf<T>* entry = setup.Inverse + (row * nextRow);
            for (WideComplex<TWide, T>* s = sensitivity, stop = sensitivity + coils; s < stop; s++, entry++)
            {
                WideComplex<TWide, T> value = *s;
                TWide ofParts = value.Re + value.Im;
                w0.AddProduct(entry, value, ofParts);
                w1.AddProduct(entry + nextRow, value, ofParts);
                w2.AddProduct(entry + (2 * nextRow), value, ofParts);
            }
            w0.Store(direction + row);
            w1.Store(direction + row + 1);
            w2.Store(direction + row + 2);
        }
        TWide energy = default,
            gain = default;
        for (int coil = 0; coil < coils; coil++)
        {
            energy += sensitivity[coil].NormSquared();
            gain += sensitivity[coil].ConjugateTimes(direction[coil]).Re;
        }
        return (energy, gain);
    }
}
