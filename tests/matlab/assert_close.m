function assert_close(actual, expected, tolerance)
% Relative to the largest expected magnitude.
if nargin < 3
    tolerance = 1e-9;
end
assert(isequal(size(actual), size(expected)), 'size %s, not %s', mat2str(size(actual)), mat2str(size(expected)));
difference = abs(actual(:) - expected(:));
assert(all(difference <= tolerance * max(abs(expected(:)))), 'off by %g', max(difference));
end
