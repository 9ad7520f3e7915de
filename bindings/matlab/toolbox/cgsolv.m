function x = cgsolv(A, b, x, k_max, ~)
%CGSOLV Solve A x = b by conjugate gradients (GrappaNoise).
%   x = cgsolv(A, b, x, k_max) takes at most k_max (default 20) steps from x (default
%   random).
require_arguments(nargin, 2, 'cgsolv');
if nargin < 3 || isempty(x)
    x = randn(numel(b), 1);
end
if nargin < 4
    k_max = 20;
end
x = engine('cgsolv', 'A', A, 'b', b, 'x', x, 'k_max', k_max);
end
