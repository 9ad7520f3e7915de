using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;

namespace GrappaNoise.Compute;

/// <summary>A computation in the precision T that is generic over the vector width.</summary>
internal interface IWideKernel<T>
    where T : unmanaged
{
    void Run<TWide>()
        where TWide : unmanaged, IWide<TWide, T>;
}

/// <summary>Runs kernels in the precision T, at the vector width that is in use.</summary>
internal static class Simd<T>
    where T : unmanaged
{
    public static void Run<TKernel>(TKernel kernel)
        where TKernel : struct, IWideKernel<T>, allows ref struct
    {
        if ((Vector512.IsHardwareAccelerated || RuntimeFeature.IsDynamicCodeSupported) && Simd.Bits == 512)
            kernel.Run<Wide512<T>>();
        else if ((Vector256.IsHardwareAccelerated || RuntimeFeature.IsDynamicCodeSupported) && Simd.Bits == 256)
            kernel.Run<Wide256<T>>();
        else
            kernel.Run<Wide128<T>>();
    }
}

/// <summary>Chooses the vector width for every kernel.</summary>
internal static class Simd
{
    /// <summary>Pixel kernels work on tiles of this many pixels: one of the widest registers in single precision.</summary>
    public const int Tile = 16;

    public static int WidestBits =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;

    /// <summary>Whether there are 32 vector registers, and not 16.</summary>
    public static bool HasManyRegisters
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector512.IsHardwareAccelerated || AdvSimd.IsSupported;
    }

    /// <summary>
    /// The width in use. Tests change it: under the JIT, a width that the CPU lacks runs in software.
    /// </summary>
    public static int Bits { get; set; } = WidestBits;

    public static int Padded(int pixels) => (pixels + Tile - 1) / Tile * Tile;

    /// <summary>A row length that is an odd number of cache lines, so that a column spreads over all the cache's sets.</summary>
    public static unsafe int Skewed<T>(int length)
        where T : unmanaged
    {
        int inLine = 64 / sizeof(T);
        return length <= 2 * inLine ? length : inLine * (((length + inLine - 1) / inLine) | 1);
    }

    /// <summary>The same for complex numbers in double precision.</summary>
    public static int Skewed(int length) => Skewed<Complex>(length);

    /// <summary>A matrix with such rows.</summary>
    public static Matrix<T> SkewedMatrix<T>(this Scratch owner, int rows, int columns, bool zeroed = true)
        where T : unmanaged => owner.Matrix<T>(rows, Skewed<T>(columns), zeroed).ColumnRange(0, columns);
}

/// <summary>A count that the compiler knows, so that it keeps that many sums in registers and drops the rest.</summary>
internal interface ICount
{
    static abstract int Value { get; }
}

internal readonly struct Count1 : ICount
{
    public static int Value => 1;
}

internal readonly struct Count2 : ICount
{
    public static int Value => 2;
}

internal readonly struct Count3 : ICount
{
    public static int Value => 3;
}

internal readonly struct Count4 : ICount
{
    public static int Value => 4;
}

internal readonly struct Count5 : ICount
{
    public static int Value => 5;
}

internal readonly struct Count6 : ICount
{
    public static int Value => 6;
}

internal readonly struct Count8 : ICount
{
    public static int Value => 8;
}
