# Compiles the C library: one engine for each instruction set, and the loader that picks among them.

$Architecture = [Runtime.InteropServices.RuntimeInformation]::OSArchitecture.ToString().ToLower()
$HostRuntime = "$($IsWindows ? 'win' : $IsMacOS ? 'osx' : 'linux')-$Architecture"
$Extension = $IsWindows ? 'dll' : $IsMacOS ? 'dylib' : 'so'
$Prefix = $IsWindows ? '' : 'lib'
$Compiler = $env:CC ? $env:CC : $IsWindows ? 'cl' : 'cc'
$Warnings = '-std=c99', '-Wall', '-Wextra', '-Werror'

function Get-Libraries([string]$Folder) { Get-ChildItem "$Folder/*.$Extension" }

function Test-Stale([string]$Output, [string[]]$Sources) {
    if (-not (Test-Path $Output)) { return $true }
    $built = (Get-Item $Output).LastWriteTimeUtc
    [bool](Get-ChildItem ($Sources + 'VERSION' + 'build/Native.ps1') -Recurse -File | Where-Object LastWriteTimeUtc -GT $built)
}

# The old file is removed first: writing into a library that a process has loaded would crash that process.
function Copy-Fresh([string]$Source, [string]$Destination) {
    Remove-Item $Destination -ErrorAction Ignore
    Copy-Item $Source $Destination
    (Get-Item $Destination).LastWriteTimeUtc = [DateTime]::UtcNow
}

function Copy-Changed($Files, [string]$Folder) {
    New-Item $Folder -ItemType Directory -Force | Out-Null
    $Files | Where-Object { Test-Stale "$Folder/$($_.Name)" $_.FullName } | ForEach-Object { Copy-Fresh $_ "$Folder/$($_.Name)" }
}

function Build-Engine([string]$Output, [string]$Runtime, [string]$InstructionSet) {
    if (-not (Test-Stale $Output src, ./Directory.Build.props)) { return }
    Write-Host "Compiling $Output"
    $published = "artifacts/dotnet/engine/$Runtime-$InstructionSet"
    $cross = @(if ($Runtime -ne $HostRuntime) { "-p:CppCompilerAndLinker=$PWD/build/arm64-gcc", '-p:ObjCopyName=aarch64-linux-gnu-objcopy' })
    Invoke-Tool dotnet publish src/GrappaNoise.Native -c Release -r $Runtime "-p:IlcInstructionSet=$InstructionSet" @cross `
        -o $published -v quiet
    Copy-Fresh "$published/grappanoise_engine.$Extension" $Output
}

function Build-Loader([string]$Output, [string]$Runtime) {
    if (-not (Test-Stale $Output bindings/c)) { return }
    $sources = 'grappanoise.c', 'engine.c', ($IsWindows ? 'platform_windows.c' : 'platform_posix.c') | ForEach-Object { "bindings/c/$_" }
    $defines = '-DGN_BUILDING', "-DGN_VERSION=`"$Version`""
    if ($IsWindows) {
        Invoke-Tool $Compiler /nologo /O2 /W3 /WX /LD -D_CRT_SECURE_NO_WARNINGS @defines @sources /Foartifacts/dotnet/ "/Fe$Output"
        return
    }
    $link = $IsMacOS ? @('-Wl,-install_name,@rpath/libgrappanoise.dylib') : @('-Wl,-z,nodelete,-soname,libgrappanoise.so', '-ldl')
    Invoke-Tool ($Runtime -eq $HostRuntime ? $Compiler : 'aarch64-linux-gnu-gcc') @Warnings -O2 -shared -fPIC -fvisibility=hidden -pthread `
        @defines @sources @link -o $Output
}

function Build-Native([string]$Folder, [string]$Runtime = $HostRuntime) {
    if (-not (Test-Command $Compiler)) {
        Stop-Build "The C compiler '$Compiler' was not found. Install gcc or clang; on Windows, use a Visual Studio developer prompt."
    }
    New-Item $Folder -ItemType Directory -Force | Out-Null
    $levels = $Runtime.EndsWith('x64') ? @{ baseline = 'x86-64-v2'; avx2 = 'x86-64-v3'; avx512 = 'x86-64-v4' } : @{ baseline = 'armv8-a' }
    foreach ($level in $levels.Keys | Sort-Object) {
        Build-Engine "$Folder/${Prefix}grappanoise_engine_$level.$Extension" $Runtime $levels[$level]
    }
    Build-Loader "$Folder/${Prefix}grappanoise.$Extension" $Runtime
    Copy-Item bindings/c/grappanoise.h, LICENSE $Folder
    (Get-Content bindings/c/grappanoise.pc.in) -replace '@VERSION@', $Version | Set-Content "$Folder/grappanoise.pc"
}
