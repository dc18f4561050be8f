"""Makes the drawings again."""

from illustrations import drawings

drawings.main()
