"""Keep the window on its screen, however small scaling makes that."""

from PySide6.QtCore import QMargins, QRect, QSize, Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

# The title bar and the borders, which cannot be measured before the window is shown.
_FRAME = QMargins(8, 32, 8, 8)


def fit_to_screen(window: QWidget, wanted: QRect | QSize) -> None:
    """A size alone is centred. What is too large for the screen is maximised."""
    room = window.screen().availableGeometry().marginsRemoved(_FRAME)
    size = wanted if isinstance(wanted, QSize) else wanted.size()
    place = QRect(room.topLeft(), size.boundedTo(room.size()))
    if isinstance(wanted, QSize):
        place.moveCenter(room.center())
    else:
        place.moveLeft(max(room.left(), min(wanted.left(), room.right() + 1 - place.width())))
        place.moveTop(max(room.top(), min(wanted.top(), room.bottom() + 1 - place.height())))
    state = window.windowState()
    # A maximised window would not take it as the place to return to.
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.setGeometry(place)
    window.setWindowState(state if place.size() == size else Qt.WindowState.WindowMaximized)


def scrolling_when_cramped(content: QWidget) -> QScrollArea:
    """Without it, the content's least size would push the window over the screen's edge."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area
