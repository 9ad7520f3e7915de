function Y = circconv2d(X, h)
%CIRCCONV2D Circular convolution (GrappaNoise).
%   Y = circconv2d(X, h) has the size of X. The origin of h is floor(size(h) / 2) + 1.
require_arguments(nargin, 2, 'circconv2d');
Y = engine('circconv2d', 'X', X, 'h', h);
end
