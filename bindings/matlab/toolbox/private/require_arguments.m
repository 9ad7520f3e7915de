function require_arguments(given, needed, name)
if given < needed
    error('grappanoise:argument', '%s needs %d arguments, but got %d. See "help %s".', name, needed, given, name);
end
end
