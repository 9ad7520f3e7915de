function column = vec(x, varargin)
%VEC An array as one column (GrappaNoise).
%   column = vec(x)
if nargin > 1
    % This file hides Octave's own vec, which takes a dimension.
    column = builtin('vec', x, varargin{:});
else
    column = reshape(x, [], 1);
end
end
