using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace GrappaNoise.Compute;

/// <summary>Two registers used as one vector: each broadcast feeds two FMAs, and their latencies overlap.</summary>
[method: MethodImpl(AggressiveInlining)]
internal unsafe struct TwoRegisters<TWide, T>(TWide low, TWide high) : IWide<TwoRegisters<TWide, T>, T>
    where TWide : unmanaged, IWide<TWide, T>
    where T : unmanaged
{
    private TWide low = low,
        high = high;

    public static int Count => 2 * TWide.Count;

    public static TwoRegisters<TWide, T> SignsOfI
    {
        [MethodImpl(AggressiveInlining)]
        get => new(TWide.SignsOfI, TWide.SignsOfI);
    }

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> Load(T* source) => new(TWide.Load(source), TWide.Load(source + TWide.Count));

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> LoadSingles(float* source) =>
        new(TWide.LoadSingles(source), TWide.LoadSingles(source + TWide.Count));

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> Broadcast(T value)
    {
        TWide lanes = TWide.Broadcast(value);
        return new(lanes, lanes);
    }

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> BroadcastPair(T* source) =>
        new(TWide.BroadcastPair(source), TWide.BroadcastPair(source));

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> Interlace(TwoRegisters<TWide, T> even, TwoRegisters<TWide, T> odd) =>
        new(TWide.Interlace(even.low, odd.low), TWide.Interlace(even.high, odd.high));

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> operator +(TwoRegisters<TWide, T> x, TwoRegisters<TWide, T> y) =>
        new(x.low + y.low, x.high + y.high);

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> operator -(TwoRegisters<TWide, T> x, TwoRegisters<TWide, T> y) =>
        new(x.low - y.low, x.high - y.high);

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> operator *(TwoRegisters<TWide, T> x, TwoRegisters<TWide, T> y) =>
        new(x.low * y.low, x.high * y.high);

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> operator /(TwoRegisters<TWide, T> x, TwoRegisters<TWide, T> y) =>
        new(x.low / y.low, x.high / y.high);

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> SquareRoot(TwoRegisters<TWide, T> x) =>
        new(TWide.SquareRoot(x.low), TWide.SquareRoot(x.high));

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> WhereAbove(
        TwoRegisters<TWide, T> x,
        TwoRegisters<TWide, T> limit,
        TwoRegisters<TWide, T> value
    ) => new(TWide.WhereAbove(x.low, limit.low, value.low), TWide.WhereAbove(x.high, limit.high, value.high));

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> MultiplyAdd(
        TwoRegisters<TWide, T> x,
        TwoRegisters<TWide, T> y,
        TwoRegisters<TWide, T> sum
    ) => new(TWide.MultiplyAdd(x.low, y.low, sum.low), TWide.MultiplyAdd(x.high, y.high, sum.high));

    [MethodImpl(AggressiveInlining)]
    public static TwoRegisters<TWide, T> MultiplySubtract(
        TwoRegisters<TWide, T> x,
        TwoRegisters<TWide, T> y,
        TwoRegisters<TWide, T> sum
    ) => new(TWide.MultiplySubtract(x.low, y.low, sum.low), TWide.MultiplySubtract(x.high, y.high, sum.high));

    [MethodImpl(AggressiveInlining)]
    public static void Accumulate(ref TwoRegisters<TWide, T> sum, TwoRegisters<TWide, T> x, TwoRegisters<TWide, T> y)
    {
        TWide.Accumulate(ref sum.low, x.low, y.low);
        TWide.Accumulate(ref sum.high, x.high, y.high);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly TwoRegisters<TWide, T> SwapParts() => new(low.SwapParts(), high.SwapParts());

    [MethodImpl(AggressiveInlining)]
    public readonly T Sum() => (low + high).Sum();

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(T* target)
    {
        low.Store(target);
        high.Store(target + TWide.Count);
    }
}
