package dev.plait.tests.blocking;

import dev.plait.tests.contract.rig.Transport;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs a test over a {@link Transport} that is selected, and over one whose calls block. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@ParameterizedTest
@EnumSource(
    value = Transport.class,
    names = {"TCP_CHANNEL", "SOCKET"})
@interface OnBothPumps {}
