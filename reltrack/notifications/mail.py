import smtplib

from django.core.mail import EmailMessage

from reltrack.notifications.messages import Message, Undeliverable


def send(address: str, message: Message) -> None:
    paragraphs = [f"{line['text']}\n{line['url']}".strip() for line in message.lines]
    paragraphs.append("You follow this in reltrack. To change that, open Alerts in your account's menu.")
    headers = {"Message-ID": f"<{message.id}@reltrack.invalid>", "Auto-Submitted": "auto-generated"}
    try:
        EmailMessage(message.title, "\n\n".join(paragraphs), to=[address], headers=headers).send()
    except smtplib.SMTPRecipientsRefused as error:
        code = min(code for code, _ in error.recipients.values())
        raise (Undeliverable if code >= 500 else ValueError)(
            f"The mail server refused the address ({code})."
        ) from None
    except OSError as error:
        raise ValueError(f"The mail server did not take an alert ({type(error).__name__}).") from error
