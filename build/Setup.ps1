# Finds or installs what a target needs: with apt on Debian and Ubuntu, elsewhere in a virtual environment.

$Needs = @{
    compiler   = @{ Apt = 'gcc libc6-dev zlib1g-dev'; Pip = ''; Tools = '' }
    numpy      = @{ Apt = 'python3-numpy'; Pip = 'numpy'; Tools = '' }
    matplotlib = @{ Apt = 'python3-matplotlib'; Pip = 'matplotlib'; Tools = '' }
    octave     = @{ Apt = 'octave octave-dev'; Pip = ''; Tools = 'octave-cli mkoctfile' }
    extras     = @{ Apt = 'python3-scipy python3-h5py python3-nibabel python3-tqdm'; Pip = 'scipy h5py nibabel tqdm'; Tools = '' }
    tests      = @{
        Apt   = 'python3-pytest python3-distributed python3-pip python3-venv libpython3-dev git pkg-config ismrmrd-tools bart ' +
        'gnuplot-nox fonts-freefont-otf ghostscript'
        Pip   = 'pytest distributed'
        Tools = 'git pkg-config bart ismrmrd_generate_cartesian_shepp_logan'
    }
    linters    = @{ Apt = 'flake8 black mypy clang-format'; Pip = 'flake8 black mypy clang-format'; Tools = '' }
    emulators  = @{ Apt = 'qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross'; Pip = ''; Tools = 'qemu-x86_64 qemu-aarch64 aarch64-linux-gnu-gcc' }
}

function Test-Command([string]$Name) { [bool](Get-Command $Name -CommandType Application -ErrorAction Ignore) }

function Stop-Build([string]$Message) {
    [Console]::Error.WriteLine($Message)
    exit 1
}

function Invoke-Tool {
    $tool, $arguments = $args
    $arguments = @($arguments)
    & $tool @arguments | Out-Host
    if ($LASTEXITCODE -ne 0) { Stop-Build "Failed: $args" }
}

function Get-Needs([string[]]$Groups, [string]$Kind) { $Groups | ForEach-Object { -split $Needs[$_][$Kind] } }

function Install-WithApt([string[]]$Groups) {
    $missing = @(Get-Needs $Groups Apt | Where-Object { "$(dpkg-query -W '-f=${db:Status-Status}' $_ 2>$null)" -ne 'installed' })
    if (-not $missing) { return }
    Write-Host "Installing with apt: $missing"
    $apt = @(if ((id -u) -ne '0') { 'sudo' }) + 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', '-o', 'Dpkg::Use-Pty=0'
    if (-not (Test-Command $apt[0])) { Stop-Build "As root, run: apt-get install $missing" }
    Invoke-Tool @apt update
    Invoke-Tool @apt install --yes --no-install-recommends @missing
}

function Install-InVirtualEnvironment([string[]]$Groups) {
    $programs = "$PWD/artifacts/venv/$($IsWindows ? 'Scripts' : 'bin')"
    if (-not (Test-Path $programs)) {
        $base = 'python3', 'python' | Where-Object { Test-Command $_ } | Select-Object -First 1
        if (-not $base) { Stop-Build 'Install Python 3.10 or later.' }
        Invoke-Tool $base -m venv artifacts/venv
    }
    $packages = @(Get-Needs $Groups Pip)
    Write-Host "Installing into artifacts/venv: $packages"
    Invoke-Tool "$programs/python" -m pip install --quiet @packages
    $env:PATH = $programs + [IO.Path]::PathSeparator + $env:PATH
    $absent = @(Get-Needs $Groups Tools | Where-Object { -not (Test-Command $_) })
    if ($absent) { Write-Warning "Not installed, so what needs them is skipped: $($absent -join ', ')" }
    "$programs/python"
}

# Returns the Python that has the packages.
function Install-Needs([string[]]$Groups) {
    if (-not (Test-Command apt-get)) { return Install-InVirtualEnvironment $Groups }
    Install-WithApt $Groups
    '/usr/bin/python3'
}
