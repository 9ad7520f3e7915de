#!/bin/sh
# Runs build.ps1 with the PowerShell that .config/dotnet-tools.json names.
set -e
command -v dotnet >/dev/null || { echo "Install the .NET 10 SDK first: https://dot.net/download" >&2; exit 1; }
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 POWERSHELL_TELEMETRY_OPTOUT=1 GRAPPANOISE_CALLER="$PWD"
cd "$(dirname "$0")"
restored=$(dotnet tool restore 2>&1) || { echo "$restored" >&2; exit 1; }
exec dotnet tool run pwsh -- -NoProfile -File build.ps1 "$@"
