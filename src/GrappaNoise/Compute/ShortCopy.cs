using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GrappaNoise.Compute;

/// <summary>Copies pieces too short to be worth a call, whose bytes are a multiple of 8.</summary>
internal static unsafe class ShortCopy
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Row(void* from, void* to, nint bytes) => Rows(from, 0, to, 0, 1, bytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rows(void* from, nint fromBytes, void* to, nint toBytes, int rows, nint bytes)
    {
        if (bytes >= Vector<byte>.Count)
            InUnits<Vector<byte>>((byte*)from, fromBytes, (byte*)to, toBytes, rows, bytes);
        else if (bytes >= Vector128<byte>.Count)
            InUnits<Vector128<byte>>((byte*)from, fromBytes, (byte*)to, toBytes, rows, bytes);
        else
            InUnits<long>((byte*)from, fromBytes, (byte*)to, toBytes, rows, bytes);
    }

    // The last unit of a row may overlap the one before it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void InUnits<TUnit>(byte* from, nint fromBytes, byte* to, nint toBytes, int rows, nint bytes)
        where TUnit : unmanaged
    {
        nint last = bytes - sizeof(TUnit);
        for (; rows > 0; rows--, from += fromBytes, to += toBytes)
        {
            for (nint done = 0; done < last; done += sizeof(TUnit))
                Unsafe.WriteUnaligned(to + done, Unsafe.ReadUnaligned<TUnit>(from + done));
            Unsafe.WriteUnaligned(to + last, Unsafe.ReadUnaligned<TUnit>(from + last));
        }
    }
}
