function require_size(array, name, shape)
count = max(ndims(array), numel(shape));
shape(end + 1:count) = 1;
if ~isequal(grappanoise.internal.size_along(array, count), shape)
    error('grappanoise:argument', '%s is %s, but must be %s.', name, mat2str(size(array)), mat2str(shape));
end
end
