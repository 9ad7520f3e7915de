function grid = grid_of(shape, coils, pairs)
% The arguments of Plan, with their defaults.
grid = grappanoise.internal.options(pairs, 'padded_shape', [], 'image_shape', [], 'kspace_filter', {});
grid.shape = grappanoise.internal.whole_numbers(shape, 'shape', [], 1);
grid.coils = grappanoise.internal.whole_numbers(coils, 'coils', 1, 1);
count = numel(grid.shape);
previous = grid.shape;
for name = {'padded_shape', 'image_shape'}
    if ~isempty(grid.(name{1}))
        previous = grappanoise.internal.whole_numbers(grid.(name{1}), name{1}, count, 1);
    end
    grid.(name{1}) = previous;
end
if isempty(grid.kspace_filter)
    grid.kspace_filter = cell(1, count);
elseif ~iscell(grid.kspace_filter) || numel(grid.kspace_filter) ~= count
    error('grappanoise:argument', 'kspace_filter must be a cell with one entry for each of the %d k-space axes.', count);
end
grid.kspace_filter = reshape(grid.kspace_filter, 1, []);
end
