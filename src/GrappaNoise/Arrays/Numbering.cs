using System.Runtime.InteropServices;

namespace GrappaNoise.Arrays;

internal static class Numbering
{
    /// <summary>Numbers keys from 0 in the order in which they first appear.</summary>
    public static int Number<TKey>(this Dictionary<TKey, int> numbers, TKey key)
        where TKey : notnull
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, key, out bool seen);
        return seen ? number : number = numbers.Count - 1;
    }

    /// <summary>For each index of a box along an axis, an earlier or the same one whose slice has the same codes.</summary>
    public static int[] OfSlices(Box box, int axis, Func<Int3, long> code)
    {
        var numbers = new int[box.Stop[axis]];
        var firstWithHash = new Dictionary<long, int>();
        Int3 start = box.Start.With(axis, 0),
            stop = box.Stop.With(axis, 1);
        long Hash(int index)
        {
            long hash = 0;
            for (int a = start.A; a < stop.A; a++)
            for (int b = start.B; b < stop.B; b++)
            for (int c = start.C; c < stop.C; c++)
                hash = (hash * SequenceComparer.Multiplier) + code(new Int3(a, b, c).With(axis, index)).GetHashCode();
            return hash;
        }

        bool AreEqual(int index, int other)
        {
            for (int a = start.A; a < stop.A; a++)
            for (int b = start.B; b < stop.B; b++)
            for (int c = start.C; c < stop.C; c++)
            {
                if (code(new Int3(a, b, c).With(axis, index)) != code(new Int3(a, b, c).With(axis, other)))
                    return false;
            }
            return true;
        }

        for (int index = box.Start[axis]; index < box.Stop[axis] && box.Size[axis] > 1; index++)
        {
            Execution.Poll();
            long hash = Hash(index);
            int first = firstWithHash.TryAdd(hash, index) ? index : firstWithHash[hash];
            numbers[index] = first == index || AreEqual(index, first) ? first : index;
        }
        return numbers;
    }
}

/// <summary>Makes arrays with equal elements equal keys.</summary>
internal sealed class SequenceComparer : IEqualityComparer<int[]>, IEqualityComparer<Int3[]>
{
    /// <summary>A prime that spreads short sequences of small numbers over the hash codes.</summary>
    public const int Multiplier = 1000003;

    public static SequenceComparer Instance { get; } = new();

    public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

    public bool Equals(Int3[]? x, Int3[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(int[] values) => Hash(values);

    public int GetHashCode(Int3[] values) => Hash(MemoryMarshal.Cast<Int3, int>(values));

    private static int Hash(ReadOnlySpan<int> values)
    {
        int hash = values.Length;
        foreach (int value in values)
            hash = (hash * Multiplier) + value;
        return hash;
    }
}
