namespace GrappaNoise.Compute;

/// <summary>A vector of floats or doubles. Every SIMD kernel is written once against this interface.</summary>
internal unsafe interface IWide<TWide, T>
    where TWide : unmanaged, IWide<TWide, T>
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract TWide Load(T* source);

    /// <summary>Loads a float into each lane, whatever the lanes' precision.</summary>
    static abstract TWide LoadSingles(float* source);

    static abstract TWide Broadcast(T value);

    /// <summary>Loads one complex number into each pair of lanes.</summary>
    static abstract TWide BroadcastPair(T* source);

    /// <summary>The even lanes of one vector, and the odd lanes of another.</summary>
    static abstract TWide Interlace(TWide even, TWide odd);

    static abstract TWide operator +(TWide x, TWide y);

    static abstract TWide operator -(TWide x, TWide y);

    static abstract TWide operator *(TWide x, TWide y);

    static abstract TWide operator /(TWide x, TWide y);

    static abstract TWide SquareRoot(TWide x);

    /// <summary>The lanes of <paramref name="value"/> in which x exceeds the limit, and zero in the others.</summary>
    static abstract TWide WhereAbove(TWide x, TWide limit, TWide value);

    /// <summary>sum + x y</summary>
    static abstract TWide MultiplyAdd(TWide x, TWide y, TWide sum);

    /// <summary>sum += x y. In place, the compiler spares a register move for each sum of a loop.</summary>
    static abstract void Accumulate(ref TWide sum, TWide x, TWide y);

    /// <summary>sum - x y. The compiler does not fold a negation into the portable multiply-add.</summary>
    static abstract TWide MultiplySubtract(TWide x, TWide y, TWide sum);

    /// <summary>The factors that multiply interleaved complex numbers by i, once their parts are swapped.</summary>
    static abstract TWide SignsOfI { get; }

    /// <summary>Reads the lanes as interleaved complex numbers, and exchanges the two parts of each.</summary>
    /// <remarks>It must be inlined: a call makes the kernel around it keep its sums in memory.</remarks>
    TWide SwapParts();

    T Sum();

    void Store(T* target);
}
