/** What a user writes. */
@NullMarked
package example;

import org.jspecify.annotations.NullMarked;
