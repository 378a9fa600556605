/** When a driver polls its connection instead of sleeping. Internal. */
@NullMarked
package dev.plait.polling;

import org.jspecify.annotations.NullMarked;
