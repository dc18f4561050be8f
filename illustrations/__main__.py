"""Makes the drawings and the gallery again."""

from illustrations import drawings, gallery

drawings.main()
gallery.main()
