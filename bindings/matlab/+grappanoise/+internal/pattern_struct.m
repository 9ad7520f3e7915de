function pattern = pattern_struct(kind, shape, arrays)
% What a sampling and an operator share, from the first arrays of their bundle.
pattern = struct('kind', kind, 'format', 1, 'shape', shape, 'acquired', logical(arrays{1}), ...
    'kernel_index', double(arrays{2}), 'extent', double(arrays{3}), 'circular', logical(arrays{4}(:).'));
end
