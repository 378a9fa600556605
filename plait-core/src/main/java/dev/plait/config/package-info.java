/** Settings, shared by the engine and every driver. */
@NullMarked
package dev.plait.config;

import org.jspecify.annotations.NullMarked;
