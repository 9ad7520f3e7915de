using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace GrappaNoise.Compute;

[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Wide256<T>(Vector256<T> lanes) : IWide<Wide256<T>, T>
    where T : unmanaged
{
    private Vector256<T> lanes = lanes;

    public static int Count => Vector256<T>.Count;

    public static Wide256<T> SignsOfI
    {
        [MethodImpl(AggressiveInlining)]
        get =>
            new(
                typeof(T) == typeof(float)
                    ? Vector256.Create(-1f, 1, -1, 1, -1, 1, -1, 1).As<float, T>()
                    : Vector256.Create(-1.0, 1, -1, 1).As<double, T>()
            );
    }

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> Load(T* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> LoadSingles(float* source) =>
        new(
            typeof(T) == typeof(float)
                ? Vector256.Load((T*)source)
                : Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe()).As<double, T>()
        );

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> Broadcast(T value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> BroadcastPair(T* source)
    {
        if (typeof(T) == typeof(float))
            return new(Vector256.Create(*(double*)source).As<double, T>());
        if (Avx.IsSupported)
            return new(Avx.BroadcastVector128ToVector256((double*)source).As<double, T>());
        return new(Vector256.Create(Vector128.Load(source)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> Interlace(Wide256<T> even, Wide256<T> odd)
    {
        if (!Avx.IsSupported)
            return new(Vector256.ConditionalSelect(Vector256.IsNegative(SignsOfI.lanes), even.lanes, odd.lanes));
        if (typeof(T) == typeof(float))
            return new(Avx.Blend(even.lanes.AsSingle(), odd.lanes.AsSingle(), 0b10101010).As<float, T>());
        return new(Avx.Blend(even.lanes.AsDouble(), odd.lanes.AsDouble(), 0b1010).As<double, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> operator +(Wide256<T> x, Wide256<T> y) => new(x.lanes + y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> operator -(Wide256<T> x, Wide256<T> y) => new(x.lanes - y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> operator *(Wide256<T> x, Wide256<T> y) => new(x.lanes * y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> operator /(Wide256<T> x, Wide256<T> y) => new(x.lanes / y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> SquareRoot(Wide256<T> x) => new(Vector256.Sqrt(x.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> WhereAbove(Wide256<T> x, Wide256<T> limit, Wide256<T> value) =>
        new(Vector256.GreaterThan(x.lanes, limit.lanes) & value.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> MultiplyAdd(Wide256<T> x, Wide256<T> y, Wide256<T> sum) =>
        new(Fused(x.lanes, y.lanes, sum.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void Accumulate(ref Wide256<T> sum, Wide256<T> x, Wide256<T> y) =>
        sum.lanes = Fused(x.lanes, y.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide256<T> MultiplySubtract(Wide256<T> x, Wide256<T> y, Wide256<T> sum)
    {
        if (!Fma.IsSupported)
            return new(sum.lanes - (x.lanes * y.lanes));
        if (typeof(T) == typeof(float))
            return new(
                Fma.MultiplyAddNegated(x.lanes.AsSingle(), y.lanes.AsSingle(), sum.lanes.AsSingle()).As<float, T>()
            );
        return new(
            Fma.MultiplyAddNegated(x.lanes.AsDouble(), y.lanes.AsDouble(), sum.lanes.AsDouble()).As<double, T>()
        );
    }

    [MethodImpl(AggressiveInlining)]
    public readonly Wide256<T> SwapParts()
    {
        if (typeof(T) == typeof(float))
            return new(Vector256.Shuffle(lanes.AsSingle(), Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6)).As<float, T>());
        return new(Vector256.Shuffle(lanes.AsDouble(), Vector256.Create(1L, 0, 3, 2)).As<double, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public readonly T Sum() => Vector256.Sum(lanes);

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(T* target) => lanes.Store(target);

    [MethodImpl(AggressiveInlining)]
    private static Vector256<T> Fused(Vector256<T> x, Vector256<T> y, Vector256<T> sum)
    {
        if (typeof(T) == typeof(float))
            return Vector256.MultiplyAddEstimate(x.AsSingle(), y.AsSingle(), sum.AsSingle()).As<float, T>();
        return Vector256.MultiplyAddEstimate(x.AsDouble(), y.AsDouble(), sum.AsDouble()).As<double, T>();
    }
}
