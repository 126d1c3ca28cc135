@echo off
title Perio Dash
if not exist "%~dp0run.py" goto packed
set PYTHON=py
call py -c "pass" <nul >nul 2>&1
if %errorlevel%==0 goto start
set PYTHON=python
call python -c "pass" <nul >nul 2>&1
if %errorlevel%==0 goto start
echo Perio Dash needs Python. Install Python 3.13 from https://www.python.org/downloads/release/python-3139/
echo with its "Windows installer (64-bit)", and double-click this file again.
goto failed

:packed
echo Unpack the whole ZIP file first: right-click it, and choose "Extract All".
goto failed

:start
pushd "%~dp0"
call %PYTHON% run.py
if %errorlevel%==0 exit /b 0

:failed
pause
exit /b 1
