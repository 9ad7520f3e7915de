namespace GrappaNoise.Compute;

/// <summary>
/// Solves Hermitian positive definite systems on the SIMD path, which calibration spends much of its time in.
/// </summary>
internal static class Cholesky
{
    // A whole number of a product's tiles.
    private const int Panel = 6;

    // Up to this many rows stay in the cache while each panel is brought up to date from all those above it.
    private const int LargestLeaf = 64;

    // The right-hand sides, and the columns of a leaf, that a thread takes at a time.
    private const int SidesAtOnce = 32,
        ColumnsAtOnce = 48;

    private static int Strip => Math.Max(GaussProduct<double>.StripWidth, 8);

    /// <summary>
    /// Takes the n rows [G | B], of whose G only the upper triangle is read, and leaves the solution of G X = B in
    /// place of B. Returns false if G is not positive definite.
    /// </summary>
    public static bool Solve(Matrix<Complex> system)
    {
        if (!Factor(system))
            return false;
        int sides = system.Columns - system.Rows;
        WorkerPool.Run(
            (sides + SidesAtOnce - 1) / SidesAtOnce,
            _ =>
                strip =>
                {
                    Matrix<Complex> solution = system.ColumnRange(
                        system.Rows + (strip * SidesAtOnce),
                        Math.Min(SidesAtOnce, sides - (strip * SidesAtOnce))
                    );
                    Substitute(system, solution);
                },
            small: system.Rows <= LargestLeaf
        );
        return true;
    }

    /// <summary>G⁻¹ B, or null if G is not positive definite.</summary>
    public static CoilMatrix? Divide(CoilMatrix hermitian, CoilMatrix right)
    {
        using var scratch = new Scratch();
        int size = hermitian.Rows;
        Matrix<Complex> system = Joined(hermitian, right, scratch);
        return Solve(system) ? CoilMatrix.Of(system.ColumnRange(size, right.Columns)) : null;
    }

    /// <summary>A matrix Z for which Z G Zᴴ is the identity, or null if G is not positive definite.</summary>
    public static CoilMatrix? Whitening(CoilMatrix hermitian)
    {
        using var scratch = new Scratch();
        int size = hermitian.Rows;
        Matrix<Complex> system = Joined(hermitian, CoilMatrix.Identity(size), scratch);
        return Factor(system, endsInIdentity: true) ? CoilMatrix.Of(system.ColumnRange(size, size)) : null;
    }

    /// <summary>
    /// The first half of <see cref="Solve"/>: turns [G | B] into [U | U⁻ᴴ B], where G = Uᴴ U. If the last n columns of
    /// B are the identity, saying so spares the work on its zeros.
    /// </summary>
    public static bool Factor(Matrix<Complex> system, bool endsInIdentity = false) =>
        Factor(system, 0, system.Rows, endsInIdentity);

    /// <summary>The second half: multiplies some columns by U⁻¹.</summary>
    public static void Substitute(Matrix<Complex> system, Matrix<Complex> columns) =>
        Substitute(system, columns, 0, system.Rows);

    private static Matrix<Complex> Joined(CoilMatrix left, CoilMatrix right, Scratch owner)
    {
        Matrix<Complex> system = owner.Matrix<Complex>(left.Rows, left.Columns + right.Columns, zeroed: false);
        left.In(owner).CopyTo(system.ColumnRange(0, left.Columns));
        right.In(owner).CopyTo(system.ColumnRange(left.Columns, right.Columns));
        return system;
    }

    // A row at a time. B rides along as further columns.
    private static bool Factor(Matrix<Complex> system, int first, int count, bool endsInIdentity)
    {
        int ColumnsAbove(int row) => endsInIdentity ? system.Columns - system.Rows + row : system.Columns;
        if (count <= LargestLeaf)
            return FactorLeaf(system.Block(first, first, count, ColumnsAbove(first + count) - first));
        int half = Half(count);
        if (!Factor(system, first, half, endsInIdentity))
            return false;
        int next = first + half,
            width = ColumnsAbove(next) - next;
        Matrix<Complex> rest = system.Block(next, next, count - half, width),
            above = system.Block(first, next, half, width);

        // Strips of columns end at the diagonal, which saves the lower triangle.
        WorkerPool.Run((width + Strip - 1) / Strip, _ => strip =>
            {
                int column = strip * Strip;
                int columns = Math.Min(Strip, width - column),
                    height = Math.Min(column + Strip, rest.Rows);
                Matrix<Complex> left = above.ColumnRange(0, height).Adjoint;
                Gemm.Fast.Add(rest.Block(0, column, height, columns), left, above.ColumnRange(column, columns), -1);
            });
        return Factor(system, first + half, count - half, endsInIdentity);
    }

    // The threads share the columns beyond the diagonal block, if there are many.
    private static bool FactorLeaf(Matrix<Complex> leaf)
    {
        int beyond = leaf.Columns - leaf.Rows;
        if (beyond < 2 * ColumnsAtOnce || !WorkerPool.CanShare)
            return FactorRows(leaf);
        if (!FactorRows(leaf.ColumnRange(0, leaf.Rows)))
            return false;
        WorkerPool.Run((beyond + ColumnsAtOnce - 1) / ColumnsAtOnce, _ => strip =>
            {
                int first = leaf.Rows + (strip * ColumnsAtOnce);
                FollowRows(leaf, leaf.ColumnRange(first, Math.Min(ColumnsAtOnce, leaf.Columns - first)));
            });
        return true;
    }

    // Does to further columns what FactorRows has done to those of U.
    private static void FollowRows(Matrix<Complex> upper, Matrix<Complex> columns)
    {
        for (int top = 0; top < columns.Rows; top += Panel)
        {
            int height = Math.Min(Panel, columns.Rows - top);
            Matrix<Complex> panel = columns.RowRange(top, height);
            if (top > 0)
                Gemm.Add(panel, upper.Block(0, top, top, height).Adjoint, columns.RowRange(0, top), -1);
            for (int row = 0; row < height; row++)
            {
                Matrix<Complex> factors = upper.Block(top, top + row, row, 1).Adjoint;
                Eliminate(
                    panel.RowRange(row, 1),
                    factors,
                    panel.RowRange(0, row),
                    1 / upper[top + row, top + row].Real
                );
            }
        }
    }

    private static bool FactorRows(Matrix<Complex> leaf)
    {
        for (int top = 0; top < leaf.Rows; top += Panel)
        {
            int height = Math.Min(Panel, leaf.Rows - top);
            Matrix<Complex> panel = leaf.Block(top, top, height, leaf.Columns - top);
            Matrix<Complex> above = leaf.Block(0, top, top, panel.Columns);
            if (top > 0)
                Gemm.Add(panel, above.ColumnRange(0, height).Adjoint, above, -1);
            for (int row = 0; row < height; row++)
            {
                double pivot = panel[row, row].Real;
                for (int done = 0; done < row; done++)
                    pivot -= panel[done, row].NormSquared();
                if (!(pivot > 0))
                    return false;
                double diagonal = Math.Sqrt(pivot);
                Matrix<Complex> factors = panel.Block(0, row, row, 1).Adjoint;
                Eliminate(panel.RowRange(row, 1), factors, panel.RowRange(0, row), 1 / diagonal);
                panel[row, row] = diagonal;
            }
        }
        return true;
    }

    private static void Substitute(Matrix<Complex> system, Matrix<Complex> solution, int first, int count)
    {
        if (count <= LargestLeaf)
        {
            SubstituteLeaf(system.Block(first, first, count, count), solution.RowRange(first, count));
            return;
        }
        int half = Half(count);
        Substitute(system, solution, first + half, count - half);
        Gemm.Fast.Add(
            solution.RowRange(first, half),
            system.Block(first, first + half, half, count - half),
            solution.RowRange(first + half, count - half),
            -1
        );
        Substitute(system, solution, first, half);
    }

    private static void SubstituteLeaf(Matrix<Complex> upper, Matrix<Complex> solution)
    {
        for (int stop = upper.Rows; stop > 0; stop -= Panel)
        {
            int top = Math.Max(stop - Panel, 0);
            Matrix<Complex> below = solution.RowRange(stop, upper.Rows - stop);
            if (below.Rows > 0)
                Gemm.Add(solution.RowRange(top, stop - top), upper.Block(top, stop, stop - top, below.Rows), below, -1);
            for (int row = stop - 1; row >= top; row--)
            {
                Matrix<Complex> solved = solution.RowRange(row + 1, stop - row - 1);
                Matrix<Complex> factors = upper.Block(row, row + 1, 1, solved.Rows);
                Eliminate(solution.RowRange(row, 1), factors, solved, 1 / upper[row, row].Real);
            }
        }
    }

    private static void Eliminate(Matrix<Complex> row, Matrix<Complex> factors, Matrix<Complex> rows, double scale) =>
        Simd<double>.Run(
            new RowSubtraction<double>(
                row.As<ComplexOf<double>>(),
                factors.As<ComplexOf<double>>(),
                rows.As<ComplexOf<double>>(),
                scale
            )
        );

    private static int Half(int count) => (count + Strip) / (2 * Strip) * Strip;
}
