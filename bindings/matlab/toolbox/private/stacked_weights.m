function weights = stacked_weights(N)
% The matrices N(i).n along a third axis.
weights = [];
if isempty(N)
    return
end
if ~isfield(N, 'n') || ~all(cellfun(@isnumeric, {N.n}))
    error('grappanoise:type', 'N must be a struct array with weights in the field n.');
end
try
    weights = cat(3, N.n);
catch
    weights = [];
end
if size(weights, 3) ~= numel(N) || any(cellfun('isempty', {N.n})) || isempty(weights)
    error('grappanoise:argument', 'The matrices N.n are empty, or differ in size.');
end
end
