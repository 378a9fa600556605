@echo off
rem Runs the plait command. JAVA_HOME picks the Java runtime, and JAVA_OPTS holds options for it.
setlocal

set "PLAIT_JAVA=java.exe"
if defined JAVA_HOME set "PLAIT_JAVA=%JAVA_HOME:"=%\bin\java.exe"
if exist "%PLAIT_JAVA%" goto run
if not defined JAVA_HOME where /q java.exe && goto run
echo plait: cannot find java.exe; install Java 17 or later, or set JAVA_HOME 1>&2
exit /b 1

:run
"%PLAIT_JAVA%" %JAVA_OPTS% -jar "%~dp0..\lib\plait.jar" %*
exit /b %ERRORLEVEL%
