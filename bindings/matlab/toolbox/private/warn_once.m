function warn_once(identifier, varargin)
persistent given
if ~any(strcmp(identifier, given))
    given = [given, {identifier}];
    warning(identifier, varargin{:});
end
end
