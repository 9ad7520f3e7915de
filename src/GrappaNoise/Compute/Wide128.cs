using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace GrappaNoise.Compute;

[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Wide128<T>(Vector128<T> lanes) : IWide<Wide128<T>, T>
    where T : unmanaged
{
    private Vector128<T> lanes = lanes;

    public static int Count => Vector128<T>.Count;

    public static Wide128<T> SignsOfI
    {
        [MethodImpl(AggressiveInlining)]
        get =>
            new(
                typeof(T) == typeof(float)
                    ? Vector128.Create(-1f, 1, -1, 1).As<float, T>()
                    : Vector128.Create(-1.0, 1).As<double, T>()
            );
    }

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> Load(T* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> LoadSingles(float* source) =>
        new(
            typeof(T) == typeof(float)
                ? Vector128.Load((T*)source)
                : Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(double*)source).AsSingle()).As<double, T>()
        );

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> Broadcast(T value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> BroadcastPair(T* source) =>
        typeof(T) == typeof(float) ? new(Vector128.Create(*(double*)source).As<double, T>()) : Load(source);

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> Interlace(Wide128<T> even, Wide128<T> odd) =>
        new(Vector128.ConditionalSelect(Vector128.IsNegative(SignsOfI.lanes), even.lanes, odd.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> operator +(Wide128<T> x, Wide128<T> y) => new(x.lanes + y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> operator -(Wide128<T> x, Wide128<T> y) => new(x.lanes - y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> operator *(Wide128<T> x, Wide128<T> y) => new(x.lanes * y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> operator /(Wide128<T> x, Wide128<T> y) => new(x.lanes / y.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> SquareRoot(Wide128<T> x) => new(Vector128.Sqrt(x.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> WhereAbove(Wide128<T> x, Wide128<T> limit, Wide128<T> value) =>
        new(Vector128.GreaterThan(x.lanes, limit.lanes) & value.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> MultiplyAdd(Wide128<T> x, Wide128<T> y, Wide128<T> sum) =>
        new(Fused(x.lanes, y.lanes, sum.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void Accumulate(ref Wide128<T> sum, Wide128<T> x, Wide128<T> y) =>
        sum.lanes = Fused(x.lanes, y.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Wide128<T> MultiplySubtract(Wide128<T> x, Wide128<T> y, Wide128<T> sum)
    {
        if (!AdvSimd.Arm64.IsSupported)
            return new(sum.lanes - (x.lanes * y.lanes));
        if (typeof(T) == typeof(float))
            return new(
                AdvSimd
                    .FusedMultiplySubtract(sum.lanes.AsSingle(), x.lanes.AsSingle(), y.lanes.AsSingle())
                    .As<float, T>()
            );
        return new(
            AdvSimd
                .Arm64.FusedMultiplySubtract(sum.lanes.AsDouble(), x.lanes.AsDouble(), y.lanes.AsDouble())
                .As<double, T>()
        );
    }

    [MethodImpl(AggressiveInlining)]
    public readonly Wide128<T> SwapParts()
    {
        if (typeof(T) == typeof(float))
            return new(Vector128.Shuffle(lanes.AsSingle(), Vector128.Create(1, 0, 3, 2)).As<float, T>());
        return new(Vector128.Shuffle(lanes.AsDouble(), Vector128.Create(1L, 0)).As<double, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public readonly T Sum() => Vector128.Sum(lanes);

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(T* target) => lanes.Store(target);

    [MethodImpl(AggressiveInlining)]
    private static Vector128<T> Fused(Vector128<T> x, Vector128<T> y, Vector128<T> sum)
    {
        if (typeof(T) == typeof(float))
            return Vector128.MultiplyAddEstimate(x.AsSingle(), y.AsSingle(), sum.AsSingle()).As<float, T>();
        return Vector128.MultiplyAddEstimate(x.AsDouble(), y.AsDouble(), sum.AsDouble()).As<double, T>();
    }
}
