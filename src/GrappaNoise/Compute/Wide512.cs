using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace GrappaNoise.Compute;

[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Wide512<T>(Vector512<T> lanes) : IWide<Wide512<T>, T>
    where T : unmanaged
{
    private Vector512<T> lanes = lanes;

    public static int Count => Vector512<T>.Count;

    public static Wide512<T> SignsOfI
    {
        [MethodImpl(AggressiveInlining)]
        get =>
            new(
                typeof(T) == typeof(float)
                    ? Vector512.Create(-1f, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1).As<float, T>()
                    : Vector512.Create(-1.0, 1, -1, 1, -1, 1, -1, 1).As<double, T>()
            );
    }

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> Load(T* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> LoadSingles(float* source) =>
        new(
            typeof(T) == typeof(float)
                ? Vector512.Load((T*)source)
                : Vector512.WidenLower(Vector256.Load(source).ToVector512Unsafe()).As<double, T>()
        );

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> Broadcast(T value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> BroadcastPair(T* source)
    {
        if (typeof(T) == typeof(float))
            return new(Vector512.Create(*(double*)source).As<double, T>());
        if (Avx512F.IsSupported)
            return new(Avx512F.BroadcastVector128ToVector512((float*)source).As<float, T>());
        return new(Vector512.Create(Vector128.Load(source)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> Interlace(Wide512<T> even, Wide512<T> odd) =>
        new(Vector512.ConditionalSelect(Vector512.IsNegative(SignsOfI.lanes), even.lanes, odd.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> operator +(Wide512<T> x, Wide512<T> y) => new(x.lanes + y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> operator -(Wide512<T> x, Wide512<T> y) => new(x.lanes - y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> operator *(Wide512<T> x, Wide512<T> y) => new(x.lanes * y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> operator /(Wide512<T> x, Wide512<T> y) => new(x.lanes / y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> SquareRoot(Wide512<T> x) => new(Vector512.Sqrt(x.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> WhereAbove(Wide512<T> x, Wide512<T> limit, Wide512<T> value) =>
        new(Vector512.GreaterThan(x.lanes, limit.lanes) & value.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> MultiplyAdd(Wide512<T> x, Wide512<T> y, Wide512<T> sum) =>
        new(Fused(x.lanes, y.lanes, sum.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void Accumulate(ref Wide512<T> sum, Wide512<T> x, Wide512<T> y) =>
        sum.lanes = Fused(x.lanes, y.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide512<T> MultiplySubtract(Wide512<T> x, Wide512<T> y, Wide512<T> sum)
    {
        if (!Avx512F.IsSupported)
            return new(sum.lanes - (x.lanes * y.lanes));
        if (typeof(T) == typeof(float))
            return new(
                Avx512F
                    .FusedMultiplyAddNegated(x.lanes.AsSingle(), y.lanes.AsSingle(), sum.lanes.AsSingle())
                    .As<float, T>()
            );
        return new(
            Avx512F
                .FusedMultiplyAddNegated(x.lanes.AsDouble(), y.lanes.AsDouble(), sum.lanes.AsDouble())
                .As<double, T>()
        );
    }

    [MethodImpl(AggressiveInlining)]
    public readonly Wide512<T> SwapParts()
    {
        if (typeof(T) == typeof(float))
            return new(
                Vector512
                    .Shuffle(lanes.AsSingle(), Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14))
                    .As<float, T>()
            );
        return new(Vector512.Shuffle(lanes.AsDouble(), Vector512.Create(1L, 0, 3, 2, 5, 4, 7, 6)).As<double, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public readonly T Sum() => Vector512.Sum(lanes);

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(T* target) => lanes.Store(target);

    [MethodImpl(AggressiveInlining)]
    private static Vector512<T> Fused(Vector512<T> x, Vector512<T> y, Vector512<T> sum)
    {
        if (typeof(T) == typeof(float))
            return Vector512.MultiplyAddEstimate(x.AsSingle(), y.AsSingle(), sum.AsSingle()).As<float, T>();
        return Vector512.MultiplyAddEstimate(x.AsDouble(), y.AsDouble(), sum.AsDouble()).As<double, T>();
    }
}
