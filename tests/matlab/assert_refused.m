function assert_refused(action, identifier, cause)
try
    action();
catch failure
    assert(strcmp(failure.identifier, ['grappanoise:' identifier]) && ~isempty(regexp(failure.message, cause, 'once')), ...
        'expected %s /%s/, but got %s: %s', identifier, cause, failure.identifier, failure.message);
    return
end
error('expected %s /%s/, but %s was accepted', identifier, cause, func2str(action));
end
