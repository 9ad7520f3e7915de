using System.Runtime.Intrinsics.X86;

namespace GrappaNoise.Arrays;

/// <summary>
/// Asks the cache for a block of an array, a share at a time, so that the wait for memory overlaps the work on the
/// block before.
/// </summary>
internal sealed unsafe class Prefetcher
{
    private const int CacheLine = 64;

    private readonly NdArray array;
    private readonly long[] offsets;

    public Prefetcher(NdArray array, Int3 blockSize)
    {
        this.array = array;
        long[] all = [0];
        long run = array.Type.Bytes();
        foreach (int axis in Enumerable.Range(0, 4).OrderBy(axis => Math.Abs(array.Strides[axis])))
        {
            (int count, long stride) = (axis < 3 ? blockSize[axis] : array.Coils, array.Strides[axis]);
            if (stride == run)
                run *= count;
            else
                all = Repeated(all, count, stride);
        }
        offsets = Repeated(
            [.. Enumerable.Range(0, (int)(run / CacheLine) + 1).Select(line => (long)line * CacheLine)],
            all
        );
    }

    /// <summary>Asks for some consecutive bytes at once.</summary>
    public static void FetchRun(void* first, int bytes)
    {
        for (int offset = 0; Sse.IsSupported && offset < bytes; offset += CacheLine)
            Sse.Prefetch1((byte*)first + offset);
    }

    /// <summary>The block may lie beyond the array: a prefetch never faults.</summary>
    public void Fetch(Int3 start, int share, int shares)
    {
        if (!Sse.IsSupported)
            return;
        byte* first = array.AddressOf(start);
        foreach (
            long offset in offsets.AsSpan((offsets.Length * share / shares)..(offsets.Length * (share + 1) / shares))
        )
            Sse.Prefetch1(first + offset);
    }

    private static long[] Repeated(long[] inner, int count, long stride) =>
        Repeated(inner, [.. Enumerable.Range(0, count).Select(index => index * stride)]);

    private static long[] Repeated(long[] inner, long[] outer)
    {
        var sums = new long[outer.Length * inner.Length];
        for (int start = 0; start < outer.Length; start++)
        for (int offset = 0; offset < inner.Length; offset++)
            sums[(start * inner.Length) + offset] = outer[start] + inner[offset];
        return sums;
    }
}
