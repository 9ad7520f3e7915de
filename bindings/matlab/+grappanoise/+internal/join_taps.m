function arrays = join_taps(kernels, grid)
% A struct array of kernels as tap counts, offsets and weights.
if ~isstruct(kernels) || ~all(isfield(kernels, {'offsets', 'weights'}))
    error('grappanoise:type', 'kernels must be a struct array with the fields offsets and weights.');
end
[offsets, weights] = deal(cell(size(kernels)));
for i = 1:numel(kernels)
    taps = size(kernels(i).offsets, 1);
    offsets{i} = checked(kernels(i).offsets, sprintf('kernels(%d).offsets', i), [taps, numel(grid.shape)]);
    weights{i} = checked(kernels(i).weights, sprintf('kernels(%d).weights', i), [taps, grid.coils, grid.coils]);
end
arrays = {cellfun('size', offsets(:), 1), vertcat(zeros(0, numel(grid.shape)), offsets{:}), ...
    vertcat(zeros(0, grid.coils, grid.coils), weights{:})};
end

function array = checked(array, name, shape)
array = double(grappanoise.internal.numeric(array, name));
grappanoise.internal.require_size(array, name, shape);
end
