function varargout = call(varargin)
% Calls a function of gateway/functions.c.
varargout = grappanoise.internal.gateway(grappanoise.version(), varargin{:});
end
